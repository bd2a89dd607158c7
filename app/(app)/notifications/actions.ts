"use server";

import { refresh } from "next/cache";
import { z } from "zod";
import { guardAction } from "@/lib/entitlements";
import { markRead } from "@/lib/notifications/inbox";

const upTo = z.iso
  .datetime({ offset: true })
  .max(40)
  // Postgres takes no offset from 16 hours up.
  .refine(
    (time) => Date.parse(time) > 0 && !/[+-](1[6-9]|2\d):\d\d$/.test(time),
    "Give the time of a notification.",
  );

export const readNotifications = guardAction(
  { evenIfReadOnly: true, evenIfSuspended: true, input: z.object({ upTo }) },
  async ({ input, org, user }) => {
    await markRead({ org, user }, input.upTo);
    refresh();
  },
);

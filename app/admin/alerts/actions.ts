"use server";

import { refresh } from "next/cache";
import { z } from "zod";
import { guardOperatorAction } from "@/lib/entitlements";
import { acknowledgeAlerts } from "@/lib/notifications/alerts";

/** Acknowledges an alert. If another operator already has, their name stays on it. */
export const acknowledgeAlert = guardOperatorAction(
  { input: z.object({ alertId: z.coerce.number().int().positive() }) },
  async ({ input, by }) => {
    await acknowledgeAlerts([input.alertId], by);
    refresh();
  },
);

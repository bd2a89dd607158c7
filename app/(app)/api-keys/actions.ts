"use server";

import { refresh } from "next/cache";
import { z } from "zod";
import { guardAction } from "@/lib/entitlements";
import { createApiKey, keyName, revokeApiKey } from "@/lib/orgs/api-keys";

export const addKey = guardAction(
  { role: "admin", input: z.object({ name: keyName }) },
  async ({ input, org, by }) => {
    const key = await createApiKey({ orgId: org.id, name: input.name, by });
    refresh();
    return key;
  },
);

export const revokeKey = guardAction(
  { role: "admin", evenIfSuspended: true, input: z.object({ keyId: z.uuid() }) },
  async ({ input, org, by }) => {
    await revokeApiKey({ orgId: org.id, keyId: input.keyId, by });
    refresh();
  },
);

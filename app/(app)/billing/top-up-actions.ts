"use server";

import { refresh } from "next/cache";
import { z } from "zod";
import { setTopUp, stopTopUp } from "@/lib/billing";
import { PAYER } from "@/lib/billing/role";
import { findCapability, readLimit } from "@/lib/catalog";
import { currentCatalog, guardAction, readMoney } from "@/lib/entitlements";

const meter = z.object({ capability: z.string().max(40) });

const choice = meter.extend({
  pack: z.string().max(40).optional(),
  threshold: z.string().max(30),
  cap: z.string().max(20),
  shown: z.string().max(64),
});

export const saveTopUp = guardAction({ ...PAYER, input: choice }, async ({ input, org, by }) => {
  const catalog = await currentCatalog();
  const capability = findCapability(catalog, input.capability);
  const threshold = Number(capability && readLimit(capability, input.threshold));
  await setTopUp({ ...input, orgId: org.id, threshold, cap: readMoney(input.cap, catalog.currency), by });
  refresh();
});

export const turnOffTopUp = guardAction({ ...PAYER, input: meter }, async ({ input, org, by }) => {
  await stopTopUp({ orgId: org.id, capability: input.capability, by });
  refresh();
});

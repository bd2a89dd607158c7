"use server";

import { refresh } from "next/cache";
import { redirect } from "next/navigation";
import { z } from "zod";
import {
  boughtTerms,
  changeRequest,
  confirmChange,
  currentSubscription,
  setOverage,
  startCheckout,
  undoChange,
  unpaidUpgrade,
} from "@/lib/billing";
import { cancelReason } from "@/lib/billing/cancellations";
import { MAX_CODE_LENGTH } from "@/lib/billing/promotion-codes";
import { PAYER } from "@/lib/billing/role";
import { INTERVALS } from "@/lib/catalog";
import { guardAction, readMoney } from "@/lib/entitlements";

export const checkOut = guardAction(
  {
    ...PAYER,
    input: z.object({
      plan: z.string().max(40),
      interval: z.enum(INTERVALS),
      code: z.string().max(MAX_CODE_LENGTH).optional(),
    }),
  },
  async ({ input, org, user, by }) => redirect(await startCheckout({ ...input, org, user, by })),
);

const quoted = cancelReason.extend({ quotedAt: z.coerce.number().int(), token: z.string().max(64) });

export const changePlan = guardAction(
  { ...PAYER, input: changeRequest.and(quoted) },
  async ({ input: { quotedAt, token, feedback, comment, ...request }, org, by }) => {
    const reason = { feedback, comment };
    const outcome = await confirmChange({ orgId: org.id, request, quotedAt, token, reason, by });
    const invoice = outcome === "needs_confirmation" ? await unpaidUpgrade(org.id) : undefined;
    refresh();
    redirect(invoice?.url ?? `/billing?org=${org.id}`);
  },
);

export const undoPlanChange = guardAction({ ...PAYER, input: z.object({}) }, async ({ org, by }) => {
  await undoChange(org.id, by);
  refresh();
});

const meter = z.object({ capability: z.string().max(40) });

export const capOverage = guardAction(
  { ...PAYER, input: meter.extend({ cap: z.string().max(20) }) },
  async ({ input, org, db, by }) => {
    const subscription = await currentSubscription(db, org.id);
    const currency = subscription ? (await boughtTerms(subscription)).currency : "usd";
    await setOverage({
      orgId: org.id,
      capability: input.capability,
      cap: readMoney(input.cap, currency),
      by,
    });
    refresh();
  },
);

export const stopOverage = guardAction({ ...PAYER, input: meter }, async ({ input, org, by }) => {
  await setOverage({ orgId: org.id, capability: input.capability, cap: null, by });
  refresh();
});

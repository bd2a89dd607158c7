import { expect, onTestFinished } from "vitest";
import { confirmChange, currentSubscription, openPortal, quoteChange, undoChange } from "@/lib/billing";
import { stripe } from "@/lib/clients/stripe";
import { db } from "@/lib/clients/supabase";
import type { TestStack } from "../support/test-stack";
import { buyer, by, submit } from "./buyer";

export const DAY = 86_400;
export const to = (plan, interval = "month") => ({ plan, interval });
export const seats = (quantity) => ({ addon: "extra_seats", quantity });
export const refusal = (words) => ({ problem: { detail: expect.stringContaining(words) } });

/** A new org, with what its owner can do to change its plan. */
export async function changer(stack: TestStack, plan: string) {
  const org = await buyer(stack, plan);
  const { orgId } = org;
  const quote = async (request) => ({ request, ...(await quoteChange(orgId, request)) });
  const confirm = ({ request, quotedAt, token }) => confirmChange({ orgId, request, quotedAt, token, by });
  return {
    ...org,
    quote,
    confirm,
    change: async (request) => confirm(await quote(request)),
    undo: () => undoChange(orgId, by),
    shown: () => currentSubscription(db(), orgId),
    limit: async (key) => (await org.entitlements()).capabilities[key].limit,
    invoices: async () => (await stripe().invoices.list({ customer: await org.customer() })).data,
    useCard: async (card?) => submit(await openPortal(orgId), card && { card }),
    page: async (address) =>
      (await stack.api(address, { headers: { cookie: await stack.cookiesFor(org) } })).body,
  };
}

/** Changes settings of the Stripe stand-in until the test ends. */
export async function stripeBehaves(stack: TestStack, settings: Record<string, unknown>) {
  const page = `${stack.state.stripeUrl}/settings/account`;
  const form = await (await fetch(page)).text();
  const current = (name) => form.match(`name="${name}"(?: [^>]*value="|>.*?selected>)(\\w+)`)[1];
  const before = Object.fromEntries(Object.keys(settings).map((name) => [name, current(name)]));
  onTestFinished(async () => void (await submit(page, before)));
  expect(await submit(page, settings)).toContain("saved");
}

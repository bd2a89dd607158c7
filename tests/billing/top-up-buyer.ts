import { openPortal, setTopUp, topUpsOf } from "@/lib/billing";
import { stripe } from "@/lib/clients/stripe";
import type { TestStack } from "../support/test-stack";
import { by, submit } from "./buyer";

export const GOOD_CARD = "4242424242424242";
export const DECLINED_CARD = "4000000000000341";

/** What a test does and sees about an org's automatic top-up of one meter. */
export function topUpsFor(stack: TestStack, { orgId, email }, capability = "api_calls") {
  const customer = async () =>
    (await stack.sql("select stripe_customer_id from billing_customers where org_id = $1", [orgId]))[0]
      .stripe_customer_id;
  return {
    customer,
    /** Saves a card in Stripe's portal. */
    async saveCard(card: string) {
      await submit(await openPortal(orgId), { card, challenge: "complete" });
      await stack.settle();
    },
    async setTopUp(choice: { pack?: string; threshold: number; cap: number; shown?: string }) {
      await setTopUp({ orgId, capability, ...choice, by });
      await stack.settle();
    },
    status: async () => (await topUpsOf(orgId)).find((each) => each.capability === capability),
    /** The top-ups' invoices in Stripe, oldest first. */
    invoices: async () =>
      (await stripe().invoices.list({ customer: await customer(), limit: 100 })).data
        .filter(({ metadata }) => metadata.tollgate_top_up)
        .reverse(),
    topUpMails: async () => (await stack.mail(email)).filter(({ subject }) => subject.includes("top-up")),
  };
}

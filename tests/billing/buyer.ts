import { startCheckout } from "@/lib/billing";
import { stripe } from "@/lib/clients/stripe";
import type { TestStack } from "../support/test-stack";

export const by = { actor: "test", cause: "test" };

/** Posts the form of one of Stripe's hosted pages, and gives where it leads. */
export async function submit(page: string, fields: Record<string, string> = { card: "4242 4242 4242 4242" }) {
  const reply = await fetch(page, { method: "POST", body: new URLSearchParams(fields), redirect: "manual" });
  return reply.headers.get("location");
}

/** A new org, with what its owner can do about billing and what they then see. */
export async function buyer(stack: TestStack, plan: string) {
  const account = await stack.org(plan);
  await stack.settle();
  const { orgId, email } = account;
  const [{ user_id }] = await stack.sql("select user_id from members where org_id = $1", [orgId]);
  const entitlements = async () => (await stack.api("/api/v1/entitlements", { token: account.apiKey })).body;
  const customer = async () =>
    (await stack.sql("select stripe_customer_id from billing_customers where org_id = $1", [orgId]))[0]
      ?.stripe_customer_id;
  return {
    ...account,
    customer,
    entitlements,
    plan: async () => (await entitlements()).plan,
    checkout: (plan: string, interval = "month", code?: string) =>
      startCheckout({ org: { id: orgId }, user: { id: user_id, email }, plan, interval, code, by }),
    subscription: async () => (await stripe().subscriptions.list({ customer: await customer() })).data[0],
    grants: () => stack.sql("select * from grants where org_id = $1 order by id", [orgId]),
  };
}

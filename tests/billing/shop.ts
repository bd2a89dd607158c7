import { reconcile } from "@/lib/billing/reconcile";
import { stripe } from "@/lib/clients/stripe";
import { pricing } from "../support/example";

export const CARD = "4242424242424242";

/** Better than Starter in every way, and short of Pro. */
export const lifetime = {
  name: "Lifetime",
  description: "Pay once, and keep it.",
  price: { once: 199_00 },
  entitlements: { ...pricing.plans.starter.entitlements, projects: 20, api_calls: 20_000 },
};

/** Makes a promotion code as a founder would in Stripe, and gives what a customer types. */
export async function makeCode(coupon, more = {}) {
  const { id } = await stripe().coupons.create({ duration: "forever", ...coupon });
  const code = `CODE${crypto.randomUUID().slice(0, 8).toUpperCase()}`;
  await stripe().promotionCodes.create({ promotion: { type: "coupon", coupon: id }, code, ...more });
  return code;
}

/** What a reconciliation finds about one org. */
export const driftOf = async ({ orgId }, dryRun = false) =>
  (await reconcile({ actor: "test", dryRun, wait: async () => {} })).results.filter(
    (each) => each.orgId === orgId,
  );

export const eventsOf = async (stack, { orgId }, name) =>
  (await stack.events(`tollgate/${name}`)).map(({ data }) => data).filter((data) => data.orgId === orgId);

export const alertsOf = async (stack, { orgId }) =>
  (await stack.sql("select kind from alerts where org_id = $1 order by id", [orgId])).map(({ kind }) => kind);

/** Moves the next renewal by 30 days, as support would in Stripe. */
export async function giveFreeMonth(stack, org) {
  const { id, items } = await org.subscription();
  const trial_end = items.data[0].current_period_end + 30 * 86_400;
  await stripe().subscriptions.update(id, { trial_end, proration_behavior: "none" });
  await stack.settle();
}

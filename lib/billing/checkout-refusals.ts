import type { Catalog, KeyedPlan } from "@/lib/catalog";
import { type By, db } from "@/lib/clients/supabase";
import { conflict, type ProblemError } from "@/lib/http/problem";
import { addsToLifetime } from "./changes/impact";
import { linkedCustomer } from "./customer";
import { awaitedLifetimePlans } from "./lifetime/awaited";
import { type LifetimeTerms, lifetimePlans } from "./lifetime/held";
import { readCustomer } from "./read";
import { currentSubscription } from "./subscription";
import { syncOrg } from "./sync";

/** Whether buying this plan would give nothing beyond these lifetime plans. */
export const isCoveredBy = (lifetime: LifetimeTerms[], plan: KeyedPlan, catalog: Catalog) =>
  lifetime.some(({ key }) => key === plan.key) || !addsToLifetime(catalog, lifetime, { plan, addons: [] });

/** Why the org cannot buy this plan in Checkout, if it cannot. Asks Stripe, because a webhook may be late. */
export async function reasonCannotBuy(
  orgId: string,
  plan: KeyedPlan,
  catalog: Catalog,
  by: By,
): Promise<ProblemError | undefined> {
  const isLifetime = Boolean(plan.price?.once);
  // In this order, so that a payment that lands between the two is seen by the second.
  const awaited = await awaitedPayment(orgId, plan, catalog);
  const synced = await syncOrg(orgId, by);
  const lifetime = await lifetimePlans(orgId);
  if (isCoveredBy(lifetime, plan, catalog))
    return conflict(`You already have all that ${plan.name} gives, for life.`);
  if (!isLifetime && (synced === "unmapped" || (await currentSubscription(db(), orgId))))
    return conflict("There is already a subscription. Manage it on the billing page.");
  return awaited ? conflict(awaited) : undefined;
}

/** Describes an earlier purchase that gives no access yet, and that this one would repeat. */
async function awaitedPayment(orgId: string, plan: KeyedPlan, catalog: Catalog) {
  const linked = await linkedCustomer(orgId);
  if (!linked || linked.deleted) return undefined;
  if (isCoveredBy(await awaitedLifetimePlans(linked.stripe_customer_id, catalog), plan, catalog))
    return "Your bank debit for a lifetime plan is on its way, which takes a few days. There is no need to pay again.";
  if (plan.price?.once) return undefined;
  const { subscriptions } = await readCustomer(linked.stripe_customer_id);
  return (
    subscriptions.some(({ status }) => status === "incomplete") &&
    "An earlier checkout is still waiting for its payment. Pay its invoice on the billing page, or try again once it has expired."
  );
}

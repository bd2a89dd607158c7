import { z } from "zod";
import { INTERVALS } from "@/lib/catalog";
import { type Db, db, rows } from "@/lib/clients/supabase";
import { paymentProblem } from "@/lib/runtime/events/payment-problem";
import { discount, inForce } from "./discounts";
import { rates } from "./overage/item";

const interval = z.enum(INTERVALS);
const addons = z.record(z.string(), z.number());
const details = z.object({
  billing_interval: interval,
  addons,
  next_change: z.object({ at: z.string(), plan: z.string(), interval, addons }).nullable(),
  overage: z.record(z.string(), z.object({ offered: z.boolean() })),
  payment_problem: paymentProblem.nullable(),
  tax_behavior: z.enum(["exclusive", "inclusive"]).nullable(),
  discounts: z.array(discount).nullable(),
});

export type Subscription = NonNullable<Awaited<ReturnType<typeof currentSubscription>>>;
export type BoughtTerms = Awaited<ReturnType<typeof boughtTerms>>;

/**
 * Returns the org's subscription as last synced, or null if it has none. It does not call Stripe. Use it for display:
 * to decide what an org may do, ask `can()`.
 */
export async function currentSubscription(client: Db, orgId: string) {
  const [row] = await rows(client.from("subscriptions").select().eq("org_id", orgId));
  // It is over on its date, whether or not Stripe's webhook has said so.
  if (!row || (row.cancel_at && Date.parse(row.cancel_at) <= Date.now())) return null;
  const { tax_behavior: behavior, discounts, ...rest } = details.parse(row);
  const tax = behavior ? { behavior } : undefined;
  return { ...row, ...rest, tax, discounts: inForce(discounts ?? [], Date.now()) };
}

/**
 * Returns whether the subscription has stopped giving its plan though Stripe still has it, as after the grace period.
 */
export const hasLapsed = ({ access_ends_at }: Subscription) =>
  access_ends_at !== null && Date.parse(access_ends_at) <= Date.now();

/**
 * Returns the name, prices and pay-as-you-go rates of the plan version that the subscription is on. `outdated` is
 * true if that version is not on sale any more.
 */
export async function boughtTerms({ plan_version_id: id }: Subscription) {
  const [version, onSale] = await Promise.all([
    rows(
      db()
        .from("plan_versions")
        .select("name, currency, monthly_price, yearly_price, per_seat, overage")
        .eq("id", id)
        .single(),
    ),
    rows(db().from("offers").select("price_id").eq("plan_version_id", id)),
  ]);
  return {
    ...version,
    overage: new Map(Object.entries(rates.parse(version.overage))),
    outdated: onSale.length === 0,
  };
}

/** When the last plan that the org has paid for ends, if it has one with an end. */
export async function paidUntil(orgId: string) {
  const grants = db().from("grants").select("ends_at").match({ org_id: orgId, source: "plan" });
  const [last] = await rows(
    grants
      .is("revoked_at", null)
      .gt("ends_at", new Date().toISOString())
      .order("ends_at", { ascending: false }),
  );
  return last?.ends_at ?? null;
}

/** Returns how many members the org is billed for on a plan that is priced per member. */
export const teamSize = (org: string) => rows(db().rpc("team_size", { org }));

import { stripe } from "@/lib/clients/stripe";
import { type By, db, rows } from "@/lib/clients/supabase";
import { ProblemError } from "@/lib/http/problem";
import { billingContact } from "./billing-contact";

const HOUR_MS = 3_600_000;

/** Returns the org's link to its Stripe customer, or undefined if it has none. It does not call Stripe. */
export async function linkedCustomer(orgId: string) {
  const [linked] = await rows(
    db().from("billing_customers").select("stripe_customer_id, deleted, trial_used").eq("org_id", orgId),
  );
  return linked;
}

/** Returns whether the org can still start a trial. It gets one, even if its Stripe customer is replaced. */
export async function trialAvailable(orgId: string): Promise<boolean> {
  return !(await linkedCustomer(orgId))?.trial_used;
}

/**
 * Links a Stripe customer to an org, unless the org already has one. Returns the id of the customer that the org has
 * afterwards, or null if there is no such org.
 */
export function linkCustomer(org: string, customer: string, by: By): Promise<string | null> {
  return rows(db().rpc("link_customer", { org, customer, ...by }));
}

/**
 * Returns the id of the org's Stripe customer, and creates one if it has none or it was deleted. A new customer's
 * receipts go to `email`, or else to an owner. Throws `not_found` if there is no such org.
 */
export async function ensureCustomer(
  orgId: string,
  { email, by = { actor: "system", cause: "new customer" } }: { email?: string; by?: By } = {},
): Promise<string> {
  const previous = await linkedCustomer(orgId);
  if (previous && !previous.deleted) return previous.stripe_customer_id;
  const contact = await billingContact(orgId, { email });
  if (!contact) throw new ProblemError("not_found", "There is no such org.");

  // Concurrent callers share the idempotency key, so they get the same customer. Stripe refuses a key that is reused
  // with other parameters, so the name and email are set afterwards. Stripe also replays a failure for the same key,
  // so the key changes every hour.
  const idempotencyKey = [
    "customer",
    orgId,
    previous?.stripe_customer_id,
    Math.floor(Date.now() / HOUR_MS),
  ].join(":");
  const { id } = await stripe().customers.create({ metadata: { org_id: orgId } }, { idempotencyKey });
  await stripe().customers.update(id, contact);

  const linked = await linkCustomer(orgId, id, by);
  if (!linked) throw new ProblemError("not_found", "There is no such org.");
  return linked;
}

import { stripe } from "@/lib/clients/stripe";
import { type By, db, rows } from "@/lib/clients/supabase";
import { ProblemError } from "@/lib/http/problem";
import { billingContact } from "./billing-contact";

const HOUR_MS = 3_600_000;

export async function linkedCustomer(orgId: string) {
  const [linked] = await rows(
    db().from("billing_customers").select("stripe_customer_id, deleted, trial_used").eq("org_id", orgId),
  );
  return linked;
}

/** An org gets one trial, however it ended and even if its Stripe customer is replaced. */
export async function trialAvailable(orgId: string): Promise<boolean> {
  return !(await linkedCustomer(orgId))?.trial_used;
}

/** The first link wins. Gives the customer that the org has afterwards, or null if there is no such org. */
export function linkCustomer(org: string, customer: string, by: By): Promise<string | null> {
  return rows(db().rpc("link_customer", { org, customer, ...by }));
}

/** The id of the org's Stripe customer, which is made if it has none. A new one's receipts go to `email`, or an owner. */
export async function ensureCustomer(
  orgId: string,
  { email, by = { actor: "system", cause: "new customer" } }: { email?: string; by?: By } = {},
): Promise<string> {
  const previous = await linkedCustomer(orgId);
  if (previous && !previous.deleted) return previous.stripe_customer_id;
  const contact = await billingContact(orgId, { email });
  if (!contact) throw new ProblemError("not_found", "There is no such org.");

  // Callers that race share the key, and so the customer. Stripe refuses a key with other parameters, so
  // what can differ between them is set afterwards. It also replays a failure, so the key lasts an hour.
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

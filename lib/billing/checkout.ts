import Stripe from "stripe";
import { findPlan, type Interval, type Plan } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { type By, db } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { refuseIfSuspended } from "@/lib/entitlements/grants";
import { env } from "@/lib/env";
import { ProblemError } from "@/lib/http/problem";
import type { CheckoutContext } from "@/lib/settings";
import { applyCheckoutSetting } from "./checkout-setting";
import { ensureCustomer, linkedCustomer, trialAvailable } from "./customer";
import { priceIdFor } from "./prices";
import { readCustomer } from "./read";
import { currentSubscription, teamSize } from "./subscription";
import { syncOrg } from "./sync";

type Purchase = {
  org: { id: string };
  user: { email?: string };
  plan: string;
  interval: Interval;
  by: By;
};

/**
 * Returns the URL of a Checkout page for the plan, and expires the org's earlier ones, so that only one can be paid.
 * Throws a `ProblemError` if the plan is not for sale, or if the org is suspended or already subscribes.
 */
export async function startCheckout({ org, user, plan: key, interval, by }: Purchase): Promise<string> {
  const plan = findPlan(await currentCatalog(), key);
  if (!plan?.price || plan.retired)
    throw new ProblemError("invalid_request", "That plan is not for sale.", { field: "plan" });
  if (!plan.price[interval]) {
    throw new ProblemError("invalid_request", `${plan.name} is not sold by the ${interval}.`, {
      field: "interval",
    });
  }
  await refuseIfSuspended(org.id);
  const price = await priceIdFor(key, interval);
  const refusal = await reasonCannotSubscribe(org.id, by);
  if (refusal) throw refusal;

  const customer = await ensureCustomer(org.id, { email: user.email, by });
  const trial = (await trialAvailable(org.id)) && plan.trial;
  const quantity = plan.perSeat ? await teamSize(org.id) : 1;
  const session = await createSession(
    {
      mode: "subscription",
      customer,
      client_reference_id: org.id,
      line_items: [{ price, quantity }],
      metadata: { price },
      success_url: `${env().APP_URL}/billing/return?org=${org.id}`,
      cancel_url: `${env().APP_URL}/billing?org=${org.id}`,
      ...(trial && trialParams(trial)),
    },
    { orgId: org.id, kind: "subscription" },
  );

  // Every caller keeps the newest session, so two concurrent calls cannot expire each other's.
  const [newest, ...older] = await openSessions(customer);
  await Promise.all(older.map(expire));
  // An older one may have been paid in the meantime.
  const lateRefusal = await reasonCannotSubscribe(org.id, by);
  if (lateRefusal) {
    await expire(session);
    throw lateRefusal;
  }
  if (newest?.url && newest.metadata?.price === price) return newest.url;
  throw new ProblemError(
    "conflict",
    "A checkout for another plan has just been started. Finish that one, or try again.",
  );
}

/**
 * Creates a Checkout session. The `checkout` setting applies to every session that has a `context`,
 * which is all but the doctor's trial session.
 */
export async function createSession(given: Stripe.Checkout.SessionCreateParams, context?: CheckoutContext) {
  // Some Stripe accounts default to Managed Payments, in which Stripe is the seller and every product needs a tax code.
  const params = { ...given, managed_payments: { enabled: false } };
  return stripe().checkout.sessions.create(context ? await applyCheckoutSetting(params, context) : params);
}

/** Why the org cannot start a subscription, if it cannot. Asks Stripe, because a webhook may be late. */
async function reasonCannotSubscribe(orgId: string, by: By): Promise<ProblemError | undefined> {
  // In this order, so that a payment that lands between the two is seen by the second.
  const awaited = await awaitsFirstPayment(orgId);
  if ((await syncOrg(orgId, by)) === "unmapped" || (await currentSubscription(db(), orgId)))
    return new ProblemError(
      "conflict",
      "This org already has a subscription. Manage it on the billing page.",
    );
  if (!awaited) return undefined;
  return new ProblemError(
    "conflict",
    "An earlier checkout is still waiting for its payment. Pay its invoice on the billing page, or try again once it has expired.",
  );
}

/** An `incomplete` subscription gives no access, but can still be paid. */
async function awaitsFirstPayment(orgId: string): Promise<boolean> {
  const linked = await linkedCustomer(orgId);
  if (!linked || linked.deleted) return false;
  const { subscriptions } = await readCustomer(linked.stripe_customer_id);
  return subscriptions.some(({ status }) => status === "incomplete");
}

function trialParams({ days, card }: NonNullable<Plan["trial"]>): Stripe.Checkout.SessionCreateParams {
  return {
    payment_method_collection: card ? "always" : "if_required",
    subscription_data: {
      trial_period_days: days,
      trial_settings: { end_behavior: { missing_payment_method: "cancel" } },
    },
  };
}

/** Newest first. */
async function openSessions(customer: string) {
  const { data } = await stripe().checkout.sessions.list({ customer, status: "open", limit: 100 });
  return data.filter(({ mode }) => mode === "subscription");
}

export async function expire({ id }: Stripe.Checkout.Session): Promise<void> {
  try {
    await stripe().checkout.sessions.expire(id);
  } catch (error) {
    // Stripe refuses if the session was paid, or expired by another caller, since it was listed.
    const refused = error instanceof Stripe.errors.StripeInvalidRequestError;
    if (!refused || (await stripe().checkout.sessions.retrieve(id)).status === "open") throw error;
  }
}

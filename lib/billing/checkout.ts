import type Stripe from "stripe";
import { findPlan, type Interval, isSelfServe, type KeyedPlan } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import type { By } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { refuseIfSuspended } from "@/lib/entitlements/grants";
import { env } from "@/lib/env";
import { conflict, ProblemError } from "@/lib/http/problem";
import { reasonCannotBuy } from "./checkout-refusals";
import { createSession, expire, sessionParams } from "./checkout-session";
import { ensureCustomer, trialAvailable } from "./customer";
import { whatBecomesOfSubscription } from "./lifetime/note";
import { lifetimeMetadata, lifetimePlanIn } from "./lifetime/payments";
import { priceIdFor } from "./prices";
import { codeRefused, explainRefusedCode, findCode, isFreeWith, whyNotFor } from "./promotion-codes";
import { teamSize } from "./subscription";

type Params = Stripe.Checkout.SessionCreateParams;

type Purchase = {
  org: { id: string };
  user: { email?: string };
  plan: string;
  /** By default "month". A lifetime plan ignores it. */
  interval?: Interval;
  /** A promotion code, as the customer typed it. */
  code?: string;
  by: By;
};

/**
 * Returns the URL of a Checkout page for a subscription or a lifetime plan, and expires the org's earlier ones, so that
 * only one can be paid. Throws a `ProblemError` if the plan is not for sale or the code cannot be used, or if the org
 * is suspended, already subscribes or already has the plan for life.
 */
export async function startCheckout({
  org,
  user,
  plan: key,
  interval = "month",
  code: typed,
  by,
}: Purchase): Promise<string> {
  const catalog = await currentCatalog();
  const plan = findPlan(catalog, key);
  if (!plan?.price || !isSelfServe(plan))
    throw new ProblemError("invalid_request", "That plan is not for sale.", { field: "plan" });
  const billed = plan.price.once ? "once" : interval;
  const amount = plan.price[billed];
  if (!amount) {
    throw new ProblemError("invalid_request", `${plan.name} is not sold by the ${interval}.`, {
      field: "interval",
    });
  }
  await refuseIfSuspended(org.id);
  const price = await priceIdFor(key, billed);
  const refusal = await reasonCannotBuy(org.id, plan, catalog, by);
  if (refusal) throw refusal;

  const customer = await ensureCustomer(org.id, { email: user.email, by });
  const quantity = plan.perSeat ? await teamSize(org.id) : 1;
  const code = typed ? await findCode(typed, catalog, { askedBy: org.id, customer }) : undefined;
  const unusable = code && whyNotFor(code, [key], amount * quantity, catalog.currency);
  if (unusable) throw codeRefused(unusable);

  const isFree = isFreeWith(code, amount * quantity);
  const common: Params = {
    customer,
    client_reference_id: org.id,
    line_items: [{ price, quantity }],
    cancel_url: `${env().APP_URL}/billing?${new URLSearchParams({ org: org.id, ...(code && { code: code.code }) })}`,
    ...(code && { discounts: [{ promotion_code: code.id }] }),
  };
  const kind = billed === "once" ? "lifetime" : "subscription";
  const params =
    kind === "lifetime"
      ? sessionParams(
          catalog,
          { ...common, ...lifetimeParams(org.id, plan, price) },
          await whatBecomesOfSubscription(org.id, plan, catalog),
        )
      : sessionParams(catalog, {
          ...common,
          mode: "subscription",
          metadata: { price },
          success_url: `${env().APP_URL}/billing/return?org=${org.id}`,
          // No card is asked for if a code leaves nothing to pay. Then a trial would only get in the way.
          ...(catalog.promotionCodes && { payment_method_collection: "if_required" }),
          ...(plan.trial && !isFree && (await trialAvailable(org.id)) && trialParams(plan.trial)),
        });
  const session = await createSession(params, { orgId: org.id, kind }).catch(explainRefusedCode);

  // Every caller keeps the newest session, so two concurrent calls cannot expire each other's.
  const [newest, ...older] = await openSessions(customer);
  await Promise.all(older.map(expire));
  // An older one may have been paid in the meantime.
  const lateRefusal = await reasonCannotBuy(org.id, plan, catalog, by);
  if (lateRefusal) {
    await expire(session);
    throw lateRefusal;
  }
  if (newest?.url && newest.metadata?.price === price) return newest.url;
  throw conflict("A checkout for another plan has just been started. Finish that one, or try again.");
}

const lifetimeParams = (orgId: string, { key, name }: KeyedPlan, price: string): Params => ({
  mode: "payment",
  metadata: lifetimeMetadata(orgId, key, price),
  invoice_creation: { enabled: true },
  payment_intent_data: { description: name },
  success_url: `${env().APP_URL}/billing/return?org=${orgId}&checkout={CHECKOUT_SESSION_ID}`,
});

function trialParams({ days, card }: NonNullable<KeyedPlan["trial"]>): Params {
  return {
    payment_method_collection: card ? "always" : "if_required",
    subscription_data: {
      trial_period_days: days,
      trial_settings: { end_behavior: { missing_payment_method: "cancel" } },
    },
  };
}

/** The sessions that sell a plan, newest first. */
async function openSessions(customer: string) {
  const { data } = await stripe().checkout.sessions.list({ customer, status: "open", limit: 100 });
  return data.filter((session) => session.mode === "subscription" || lifetimePlanIn(session));
}

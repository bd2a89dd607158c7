import type Stripe from "stripe";
import { z } from "zod";
import { hasCode, stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { env } from "@/lib/env";
import { invalid, ProblemError } from "@/lib/http/problem";
import { log } from "@/lib/runtime/log";
import { syncCustomer } from "./sync";

/** The events to choose for your endpoint in Stripe. Any other is accepted and ignored. */
export const WEBHOOK_EVENTS: Stripe.Event.Type[] = [
  "charge.dispute.closed",
  "charge.dispute.created",
  "charge.dispute.updated",
  "charge.refunded",
  "checkout.session.async_payment_failed",
  "checkout.session.async_payment_succeeded",
  "checkout.session.completed",
  "customer.deleted",
  "customer.updated",
  "customer.subscription.created",
  "customer.subscription.deleted",
  "customer.subscription.paused",
  "customer.subscription.resumed",
  "customer.subscription.updated",
  "invoice.finalization_failed",
  "invoice.marked_uncollectible",
  "invoice.paid",
  "invoice.payment_action_required",
  "invoice.payment_failed",
  "invoice.voided",
  "payment_intent.processing",
  "refund.failed",
  "refund.updated",
  "subscription_schedule.canceled",
  "subscription_schedule.released",
  "subscription_schedule.updated",
];

const stripeId = z.string().regex(/^[\w-]{1,255}$/, "must be a Stripe id.");

const ignored = z.object({
  type: z.string().refine((type) => !WEBHOOK_EVENTS.some((wanted) => wanted === type)),
});

// Nothing else is read from an event, so its age, its order and its API version do not matter.
const eventShape = z.object({
  id: stripeId,
  type: z.string("must be the name of an event."),
  created: z.int().min(0).max(99_999_999_999),
  data: z.object({
    object: z.object({
      object: z.unknown().optional(),
      id: stripeId.nullish(),
      customer: stripeId.nullish(),
      charge: stripeId.nullish(),
    }),
  }),
});

const customerId = z.union([
  z.object({ object: z.literal("customer"), id: z.string() }).transform(({ id }) => id),
  z.object({ customer: z.string() }).transform(({ customer }) => customer),
]);

/** The customer that an event's object belongs to. A dispute names only its charge, so that is fetched. */
async function customerOf(object: unknown): Promise<string | undefined> {
  const named = customerId.safeParse(object).data;
  const charge = z.object({ charge: z.string() }).safeParse(object).data?.charge;
  return named ?? (charge && customerId.safeParse(await stripe().charges.retrieve(charge)).data);
}

/**
 * Verifies a webhook, and syncs the customer that it names. Throws `invalid_request` for a bad signature or body. If
 * it throws anything, respond with an error, so that Stripe retries.
 */
export async function receiveWebhook(body: string, signature: string | null): Promise<void> {
  const signed = verify(body, signature);
  if (ignored.safeParse(signed).success) return;
  const event = eventShape.safeParse(signed);
  if (!event.success) {
    const [issue] = event.error.issues;
    throw invalid(issue?.path.join(".") || "body", issue?.message ?? "is not an event.");
  }
  await processEvent(event.data).catch((error) => {
    if (!hasCode(error, "resource_missing")) throw error;
    log("error", "A webhook names something that Stripe does not have", { eventId: event.data.id, error });
    throw new ProblemError(
      "not_found",
      "Stripe has no such customer or charge. Is STRIPE_SECRET_KEY from this account and mode?",
    );
  });
}

async function processEvent({ id, type, created, data }: z.output<typeof eventShape>) {
  const customer = await customerOf(data.object);
  if (!customer) return;

  const events = () => db().from("stripe_events");
  const occurred_at = new Date(created * 1000).toISOString();
  const recorded = await rows(
    events().upsert({ id, type, stripe_customer_id: customer, occurred_at }).select("processed_at"),
  );
  // Skip only an event that was fully processed. An earlier attempt may have failed halfway.
  if (recorded[0]?.processed_at) return;
  await syncCustomer(customer, { actor: "stripe", cause: id });
  await rows(events().update({ processed_at: new Date().toISOString() }).eq("id", id));
}

function verify(body: string, signature: string | null): Stripe.Event {
  const { webhooks } = stripe();
  const secret = env().STRIPE_WEBHOOK_SECRET;
  try {
    return webhooks.constructEvent(body, signature ?? "", secret);
  } catch {
    throw new ProblemError(
      "invalid_request",
      "This is not a snapshot event signed with STRIPE_WEBHOOK_SECRET in the last five minutes.",
      { field: "Stripe-Signature" },
    );
  }
}

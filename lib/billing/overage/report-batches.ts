import Stripe from "stripe";
import type { Tables } from "@/lib/clients/database.types";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { meterEventName } from "./item";
import { type Period, raisePeriodAlert, readTotals, seconds } from "./report-meter";

/** Stripe rejects a repeated meter event `identifier` for 24 hours. Within this time, resending is safe. */
const DEDUPE_WINDOW_MS = 23 * 3_600_000;

type Batch = Tables<"overage_batches">;

/** Sends Stripe's meter the usage that the ledger has and Stripe lacks. Safe to run concurrently. */
export async function sendBatches(period: Period): Promise<void> {
  // The first batch may be an unconfirmed one from an earlier run. The second then has the usage since.
  for (let round = 0; round < 2; round++) {
    const [batch] = await rows(db().rpc("next_overage_batch", { period: period.id }));
    if (!batch) return;
    const isOld = Date.now() - Date.parse(batch.created_at) > DEDUPE_WINDOW_MS;
    if (!isOld || (await neverArrived(period, batch))) await send(period, batch);
    const sent_at = new Date().toISOString();
    await rows(db().from("overage_batches").update({ sent_at }).eq("id", batch.id).is("sent_at", null));
  }
}

async function send({ capability, customer, stamp }: Period, { id, units }: Batch) {
  try {
    await stripe().billing.meterEvents.create({
      event_name: meterEventName(capability),
      identifier: id,
      timestamp: seconds(stamp),
      payload: { stripe_customer_id: customer, value: String(units) },
    });
  } catch (error) {
    // Stripe gives this error no code.
    const isRepeat =
      error instanceof Stripe.errors.StripeInvalidRequestError && /already exists/i.test(error.message);
    if (!isRepeat) throw error;
  }
}

/**
 * Whether to resend a batch that is too old for Stripe to deduplicate, going by Stripe's total. A batch that arrived
 * too recently to be in that total is still deduplicated by its identifier.
 */
async function neverArrived(period: Period, { id, units }: Batch): Promise<boolean> {
  const { atStripe, sent } = await readTotals(period);
  if (atStripe === sent) {
    // Another run may have confirmed it since, and then it is part of `sent`.
    return (
      (await rows(db().from("overage_batches").select("id").eq("id", id).is("sent_at", null))).length > 0
    );
  }
  if (atStripe === sent + units) return false;
  await raisePeriodAlert(
    period,
    "overage_in_doubt",
    `Stripe counts ${atStripe} units, and should count ${sent} without batch ${id} or ${sent + units} with it. ` +
      (units > 0 ? "It was not sent again." : "It is a refund, so it was sent again."),
  );
  // When unsure, favour the customer: resend a refund, but not a charge.
  return units < 0;
}

import Stripe from "stripe";
import type { Tables } from "@/lib/clients/database.types";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { meterEventName } from "./item";
import { type Period, raisePeriodAlert, readTotals, seconds } from "./report-meter";

/** Stripe knows an identifier for 24 hours. */
const DEDUPE_WINDOW_MS = 23 * 3_600_000;

type Batch = Tables<"overage_batches">;

/** Brings Stripe's meter up to the ledger. Any number of callers can do it at once. */
export async function sendBatches(period: Period): Promise<void> {
  // The first may be one that an earlier run left in doubt. The second has what has changed since.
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

/** One that arrived too lately to be in Stripe's total is still known by its identifier. */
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
  // Doubt goes the customer's way.
  return units < 0;
}

import { z } from "zod";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { meterEventName } from "./item";
import { findMeter } from "./price";

/**
 * Rows of the `unsettled_overage` view: periods of pay-as-you-go that are still open, or have changed since they
 * closed. `stamp` is the timestamp that all of a period's meter events are sent with.
 */
export const unsettledPeriods = z.array(
  z.object({
    id: z.number(),
    org_id: z.string(),
    capability: z.string(),
    customer: z.string(),
    period_start: z.coerce.date(),
    period_end: z.coerce.date(),
    stamp: z.coerce.date(),
    unsent: z.boolean(),
    billed: z.number().nullable(),
    stripe_invoice_id: z.string().nullable(),
  }),
);
export type Period = z.infer<typeof unsettledPeriods>[number];

const tally = z.object({
  start: z.number(),
  end: z.number(),
  units: z.number(),
  inLedger: z.number(),
  sent: z.number(),
  fewest: z.number(),
  most: z.number(),
});

export const seconds = (time: Date) => time.getTime() / 1000;

/**
 * Whether the period's meter events are dated before `second`. When a change of plan starts a new period at Stripe,
 * its invoice has only the events from before that second. One dated in the same second is on the next invoice.
 */
export const isReportedBefore = ({ stamp }: Period, second: number) => seconds(stamp) < second;

export const periodName = ({ capability, period_start }: Period) =>
  `${capability} from ${period_start.toISOString().slice(0, 10)}`;

/** The org's periods whose invoice is not final yet, oldest first. */
export async function unbilledPeriods(orgId: string): Promise<Period[]> {
  const unbilled = db().from("unsettled_overage").select().eq("org_id", orgId).is("billed", null);
  return unsettledPeriods.parse(await rows(unbilled.order("id")));
}

/** What Stripe's meter should show for a period. The SQL function `overage_tally` explains each figure. */
export const readTally = async ({ id }: Period) =>
  tally.parse(await rows(db().rpc("overage_tally", { period: id })));

/** `readTally`, plus `atStripe`: the total that Stripe's meter does show. */
export async function readTotals(period: Period) {
  const { capability, customer } = period;
  const meter = await findMeter(capability);
  if (!meter) throw new Error(`Stripe has no meter for ${meterEventName(capability)}.`);
  const ours = await readTally(period);
  const query = { customer, start_time: ours.start, end_time: ours.end };
  const { data } = await stripe().billing.meters.listEventSummaries(meter.id, query);
  return { ...ours, atStripe: data[0]?.aggregated_value ?? 0 };
}

export function raisePeriodAlert(period: Period, kind: string, message: string) {
  return rows(
    db().rpc("raise_alert", {
      alert_key: `${kind}:${period.id}`,
      alert_kind: kind,
      alert_message: `Org ${period.org_id}, ${periodName(period)}: ${message}`,
      org: period.org_id,
    }),
  );
}

import type { Tax } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { ensureProduct } from "../publish";
import { meterEventName, type Rate } from "./item";

type Wanted = { capability: string; name: string; currency: string; rate: Rate; tax?: Tax };

/** Finds or creates the monthly metered price for a rate, with its Stripe meter. Returns the price's id. */
export async function ensureMeteredPrice({ capability, name, currency, rate, tax }: Wanted): Promise<string> {
  const { prices } = stripe();
  const lookup_key = `tollgate-overage-${capability}-${currency}-${rate.price}-${rate.per}${tax ? `-${tax.behavior}` : ""}`;
  const { data } = await prices.list({ lookup_keys: [lookup_key], active: true });
  // Someone may have moved the lookup key to another price in Stripe's dashboard.
  const found = data.find(
    ({ metadata, unit_amount, transform_quantity }) =>
      metadata.tollgate_meter === capability &&
      unit_amount === rate.price &&
      transform_quantity?.divide_by === rate.per,
  );
  if (found) return found.id;
  const { id } = await prices.create({
    product: await ensureProduct(`tollgate-overage-${capability}`, `${name}, pay as you go`, tax),
    currency,
    unit_amount: rate.price,
    tax_behavior: tax?.behavior,
    transform_quantity: { divide_by: rate.per, round: "up" },
    recurring: { interval: "month", usage_type: "metered", meter: await ensureMeter(capability, name) },
    metadata: { tollgate_meter: capability },
    lookup_key,
    transfer_lookup_key: true,
  });
  return id;
}

/** The newest Stripe meter for a capability. Without `status`, it may be a deactivated one. */
export async function findMeter(capability: string, status?: "active") {
  for await (const meter of stripe().billing.meters.list({ status, limit: 100 }))
    if (meter.event_name === meterEventName(capability)) return meter;
}

async function ensureMeter(capability: string, display_name: string): Promise<string> {
  const { meters } = stripe().billing;
  const event_name = meterEventName(capability);
  const find = () => findMeter(capability, "active");
  const create = () =>
    meters.create({ display_name, event_name, default_aggregation: { formula: "sum" } }).catch(
      // Stripe refuses if another org's opt-in has just made it.
      async (error: unknown) => (await find()) ?? Promise.reject(error),
    );
  return ((await find()) ?? (await create())).id;
}

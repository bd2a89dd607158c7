import type Stripe from "stripe";
import { idOf } from "../access";
import { type LineItems, linesOf } from "./lines";
import { itemFor, type LiveSubscription } from "./live-subscription";

// Stripe unsets whatever a phase leaves out, so each phase repeats all that was set on the subscription.

type Phase = Stripe.SubscriptionScheduleUpdateParams.Phase;

/** A schedule phase that bills for `lineItems` and keeps the subscription's other settings. The caller adds dates. */
export function phaseOf(live: LiveSubscription, lineItems: LineItems): Phase {
  const { subscription, metered } = live;
  const items = linesOf(lineItems).map((line) => ({
    price: line.price,
    quantity: line.quantity,
    ...itemSettings(itemFor(live, line)),
  }));
  // Dropping a metered item would drop the usage that it has yet to bill.
  const usage = metered.map(({ capability, price }) => ({
    price,
    ...itemSettings(
      subscription.items.data.find((item) => item.price.metadata.tollgate_meter === capability),
    ),
  }));
  return { ...settings(subscription), items: [...items, ...usage] };
}

function settings(subscription: Stripe.Subscription): Omit<Phase, "items"> {
  const { automatic_tax, invoice_settings, billing_thresholds, transfer_data, on_behalf_of } = subscription;
  const { account_tax_ids, custom_fields, description, footer, issuer } = invoice_settings;
  return omitEmpty({
    discounts: discountsOf(subscription),
    default_tax_rates: subscription.default_tax_rates?.map(idOf),
    automatic_tax: automatic_tax.enabled
      ? { enabled: true, liability: otherAccount(automatic_tax.liability) }
      : null,
    description: subscription.description,
    collection_method: subscription.collection_method === "send_invoice" ? "send_invoice" : null,
    invoice_settings: omitEmpty({
      days_until_due: subscription.days_until_due,
      account_tax_ids: account_tax_ids?.map(idOf),
      custom_fields,
      description,
      footer,
      issuer: otherAccount(issuer),
    }),
    billing_thresholds: billing_thresholds && omitEmpty({ ...billing_thresholds }),
    application_fee_percent: subscription.application_fee_percent,
    on_behalf_of: on_behalf_of && idOf(on_behalf_of),
    transfer_data: transfer_data && {
      destination: idOf(transfer_data.destination),
      amount_percent: transfer_data.amount_percent ?? undefined,
    },
  });
}

function itemSettings(item: Stripe.SubscriptionItem | undefined) {
  if (!item) return {};
  const usage_gte = item.billing_thresholds?.usage_gte;
  return omitEmpty({
    discounts: discountsOf(item),
    tax_rates: item.tax_rates?.map(idOf),
    metadata: item.metadata,
    billing_thresholds: usage_gte ? { usage_gte } : null,
  });
}

/** Refers to each discount by its own id. Passing the coupon's id would restart a three-month discount. */
const discountsOf = ({ discounts }: Stripe.Subscription | Stripe.SubscriptionItem) =>
  discounts.map((each) => ({ discount: idOf(each) }));

/** With Stripe Connect, another account can issue the invoices or owe the tax. */
const otherAccount = (party: { account?: string | Stripe.Account } | null) =>
  party?.account ? { type: "account", account: idOf(party.account) } : undefined;

/** Leaves out nulls, empty lists and empty objects, which Stripe refuses for some parameters. */
function omitEmpty<T extends object>(params: T) {
  const isSet = (value: unknown) =>
    typeof value === "object" ? Object.keys(value ?? {}).length > 0 : value !== undefined;
  return Object.fromEntries(Object.entries(params).filter(([, value]) => isSet(value))) as {
    [Key in keyof T]?: NonNullable<T[Key]>;
  };
}

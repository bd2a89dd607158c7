import { z } from "zod";
import { invalid } from "../api/errors";
import {
  between,
  bool,
  emptyable,
  interval,
  listOf,
  mergeMetadata,
  metadata,
  optionalFields,
  prorationBehavior,
  text,
  timestampOrNow,
} from "../api/params";
import { automaticTax, discountAndTaxParams, newItem } from "../api/subscription-params";
import type { Phase, Schedule, Subscription } from "../objects";
import { settingsOf } from "../settings";
import type { Account } from "../store/account";
import { requireTaxLocation, requireTaxSetUp } from "./automatic-tax";
import { resolveDiscounts } from "./discounts";
import { checkPrices, priceForSale, recurringPrice } from "./items";
import { isMetered, refuseQuantity } from "./metered";
import { addIntervals } from "./periods";
import { refuseTwoKindsOfTax, resolveTaxRates } from "./tax-rates";

export const phaseParams = optionalFields({
  automatic_tax: automaticTax,
  description: emptyable(text.max(500)),
  billing_cycle_anchor: z.enum(["automatic", "phase_start"]),
  duration: z.strictObject({ interval, interval_count: between(1, 156).default(1) }),
  end_date: timestampOrNow,
  metadata,
  proration_behavior: prorationBehavior,
  start_date: timestampOrNow,
  trial: bool,
  trial_end: timestampOrNow,
}).extend({ ...discountAndTaxParams.shape, items: listOf(newItem) });

/** Stripe does not document whether a phase accepts an archived price, so a setting decides. */
export function priceForPhase(account: Account, subscription: Subscription, id: string, param: string) {
  const takes = settingsOf(account).phasesTakeArchivedPrices;
  const held = subscription.items.data.some((item) => item.price.id === id);
  const mayBeArchived = takes === "always" || (takes === "current" && held);
  return (mayBeArchived ? recurringPrice : priceForSale)(account, id, param);
}

/** The phases that an update asks for. They replace the old ones entirely, so a field that is left out is cleared. */
export function buildPhases(
  account: Account,
  schedule: Schedule,
  subscription: Subscription,
  wanted: z.infer<typeof phaseParams>[],
): Phase[] {
  const time = (at: number | "now" | undefined) => (at === "now" ? account.now : at);
  const phases: Phase[] = [];
  for (const [index, params] of wanted.entries()) {
    const param = `phases[${index}]`;
    const previousEnd = phases.at(-1)?.end_date;
    const start_date = time(params.start_date) ?? previousEnd;
    if (start_date === undefined)
      throw invalid("The first phase needs a `start_date` to anchor end dates to.", param);
    if (start_date !== (previousEnd ?? start_date))
      throw invalid("Phases cannot have gaps or overlap.", param);
    if (params.end_date && params.duration) throw invalid("Pass only one of end_date and duration.", param);

    const prices = params.items.map(({ price }) =>
      priceForPhase(account, subscription, price, `${param}[items]`),
    );
    const currency = checkPrices(prices, subscription.currency, subscription.billing_mode);
    const length = params.duration ?? prices[0]?.recurring;
    const end_date = time(params.end_date) ?? (length ? addIntervals(start_date, length) : start_date);
    if (end_date <= start_date) throw invalid("A phase must end after it starts.", `${param}[end_date]`);
    const trial_end = params.trial ? end_date : (time(params.trial_end) ?? null);
    if (trial_end !== null && trial_end > end_date)
      throw invalid("A trial must end within its phase.", `${param}[trial_end]`);
    if (trial_end !== null && params.billing_cycle_anchor === "phase_start")
      throw invalid(
        "A phase with a trial cannot be anchored at its start.",
        `${param}[billing_cycle_anchor]`,
      );
    requireTaxSetUp(account, params.automatic_tax, prices);
    requireTaxLocation(account, subscription.customer, params.automatic_tax);
    phases.push({
      add_invoice_items: [],
      automatic_tax: params.automatic_tax ?? { enabled: false, disabled_reason: null },
      collection_method: null,
      default_tax_rates: resolveTaxRates(account, params.default_tax_rates),
      description: params.description ?? null,
      discounts: resolveDiscounts(account, subscription, params.discounts),
      billing_cycle_anchor: params.billing_cycle_anchor ?? null,
      currency,
      start_date,
      end_date,
      items: params.items.map(({ price, quantity, metadata, discounts, tax_rates }) => {
        const stored = account.prices.get(price);
        refuseQuantity(stored, quantity, `${param}[items]`);
        return {
          price,
          quantity: isMetered(stored) ? undefined : (quantity ?? 1),
          metadata: mergeMetadata({}, metadata),
          discounts: resolveDiscounts(account, subscription, discounts),
          tax_rates: resolveTaxRates(account, tax_rates),
        };
      }),
      metadata: mergeMetadata({}, params.metadata),
      proration_behavior: params.proration_behavior ?? "create_prorations",
      trial_end,
    });
  }
  for (const phase of phases) refuseTwoKindsOfTax(phase, phase.items);
  if (!phases.some((phase) => phase.start_date === schedule.current_phase?.start_date)) {
    throw invalid("You can not modify the start date of the current phase.", "phases[0][start_date]");
  }
  return phases;
}

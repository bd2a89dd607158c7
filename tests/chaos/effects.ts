// Counts what really happened, by Stripe's books and the accepted model, so that a run cannot pass by doing nothing.
import type { Books, Invoice, Line } from "./books";
import { paidTopUps } from "./contract";
import type { Model } from "./model";
import { ADDONS, PACK, quantityOf } from "./terms";
import type { Try } from "./traffic";

/** An org after a round or a move of the clock. */
type Step = { before: Model; after: Model; books: Books; tries: Try[]; story?: string; month?: string };

const paid = (test: (invoice: Invoice, books: Books) => unknown) => (books: Books) =>
  books.invoices.filter((each) => each.status === "paid" && test(each, books));
const charged = (test: (line: Line) => unknown) =>
  paid(({ lines }) => lines.some((line) => line.amount > 0 && test(line)));
const hasPaid = ({ invoices }: Books, id: string) =>
  invoices.some((each) => each.subscription === id && each.status === "paid" && !each.isFirst);

/** Each gives Stripe's objects of its kind, which are counted once each. */
const IN_STRIPE: Record<string, (books: Books) => { id: string }[]> = {
  "payments traced": ({ charges }) => charges,
  "trials converted": (books) =>
    books.subscriptions.filter(({ id, trialEnd }) => trialEnd && hasPaid(books, id)),
  "trials ended unbought": (books) =>
    books.subscriptions.filter(({ id, trialEnd, endedAt }) => trialEnd && endedAt && !hasPaid(books, id)),
  "renewals paid": paid(({ isRenewal, total }) => isRenewal && total > 0),
  "renewals failed": ({ invoices }) =>
    invoices.filter(({ isRenewal, status, attempts }) => isRenewal && attempts > 0 && status !== "paid"),
  "cancelled by Stripe": ({ subscriptions }) => subscriptions.filter(({ endedUnpaid }) => endedUnpaid),
  "invoices paid after that": paid(({ subscription, paidAt }, { subscriptions }) =>
    subscriptions.some(
      ({ id, endedAt, endedUnpaid }) => id === subscription && endedUnpaid && paidAt > endedAt,
    ),
  ),
  "years paid": charged(({ interval, proration }) => interval === "year" && !proration),
  "add-ons paid": charged(({ sells }) => sells in ADDONS),
  "pay-as-you-go paid": charged(({ sells }) => sells === "usage"),
  "lifetime plans bought": charged(({ sells }) => sells === "lifetime"),
  "invoices with a code": paid(({ discounted }) => discounted),
  "invoices paid from credit": paid(({ fromBalance }) => fromBalance > 0),
  "invoices refunded": paid(({ refunded }) => refunded),
  "packs bought": ({ packOrders }) => packOrders,
  "top-ups paid": paidTopUps,
};

const changed = ({ before, after }: Step) =>
  before.subscription && before.subscription.id === after.subscription?.id;
const restored = (step: Step) =>
  changed(step) && step.before.subscription.lapsesAt && !step.after.subscription.lapsesAt;
const addons = ({ subscription }: Model) =>
  quantityOf(subscription.items, "extra_seats") + quantityOf(subscription.items, "extra_calls");
const refused = ({ tries }: Step, budget?: string) =>
  tries.some((each) => each.outcome === "full" && each.budget === budget);
const topUpsThisMonth = (books: Books) =>
  paidTopUps(books).filter(({ paidAt }) => isSameMonth(paidAt, Date.now())).length;

export const isSameMonth = (a: number, b: number) =>
  new Date(a).toISOString().slice(0, 7) === new Date(b).toISOString().slice(0, 7);

/** Each says whether its kind happened in a step. */
const IN_A_STEP: Record<string, (step: Step) => unknown> = {
  "rounds in a grace period": ({ after, tries }) => tries.length > 0 && after.running?.lapsesAt,
  "grace periods ended": (step) => changed(step) && step.before.running && !step.after.running,
  "debts paid by a new card": (step) => restored(step) && step.story === "fixCard",
  "debts paid on the invoice": (step) => restored(step) && step.story === "payInvoice",
  "changes of interval": (step) =>
    changed(step) && step.before.subscription.interval !== step.after.subscription.interval,
  "add-ons dropped": (step) => changed(step) && addons(step.after) < addons(step.before),
  "pay-as-you-go caps reached": (step) =>
    step.after.overageLeft() < step.before.overageLeft() &&
    step.after.cap === step.before.cap &&
    refused(step),
  rollovers: ({ before, after }) => after.periodStart > before.periodStart && after.rolled > 0,
  "rounds that spent rollover": ({ before, after }) =>
    before.period.used < before.rolled && after.usedEver > before.usedEver,
  "members' budgets reached": (step) => refused(step, "member"),
  "keys' budgets reached": (step) => refused(step, "key"),
  "top-up caps reached": ({ after, books, tries }) =>
    tries.length > 0 &&
    after.allowanceLeft() + after.packsLeft() <= after.topUp?.threshold &&
    (topUpsThisMonth(books) + 1) * PACK.price > after.topUp.cap,
};

export function countEffects() {
  const kinds = ["paid months checked", ...Object.keys(IN_STRIPE), ...Object.keys(IN_A_STEP)];
  const seen = new Map(kinds.map((kind) => [kind, new Set<unknown>()]));
  return {
    add(step: Step) {
      if (step.month) seen.get("paid months checked").add(step.books.customer + step.month);
      for (const [kind, find] of Object.entries(IN_STRIPE))
        for (const { id } of find(step.books)) seen.get(kind).add(id);
      for (const [kind, happened] of Object.entries(IN_A_STEP))
        if (happened(step)) seen.get(kind).add(Symbol());
    },
    counts: () => [...seen].map(([kind, { size }]) => ({ kind, count: size })),
  };
}

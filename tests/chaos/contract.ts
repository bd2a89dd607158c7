// What a customer's books entitle them to, by docs/billing.md and docs/failed-payments.md.
import type { Books, Invoice } from "./books";
import { ADDONS, DAY, GRACE_MS, type Item, PLANS } from "./terms";

export type Subscription = Pick<
  Books["subscriptions"][number],
  "id" | "items" | "interval" | "anchor" | "next"
> & {
  trialEndsAt?: number;
  /** It began with a trial, and nothing has been paid since. */
  unpaidTrial: boolean;
  /** While a renewal is owed: the end of its grace period. */
  lapsesAt?: number;
};
export type Contract = {
  subscription?: Subscription;
  /** Time that is paid for, whatever becomes of its subscription. */
  kept: (Item & { until: number })[];
  lifetime: boolean;
  card: Books["card"];
};

const isKept = ({ status, refunded, waived }: Invoice) => status === "paid" && !refunded && !waived;

export const paidTopUps = ({ invoices }: Books) =>
  invoices.filter(({ status, lines }) => status === "paid" && lines.some(({ sells }) => sells === "pack"));

/** Renewals that Stripe has tried and failed to collect. */
export const overdue = (invoices: Invoice[]) =>
  invoices.filter(({ status, isRenewal, attempts }) => status === "open" && isRenewal && attempts > 0);

/** The plan and each add-on that were last paid for. With under two days left, a late payment buys a whole period. */
function timePaidFor(invoices: Invoice[], endedAt = Number.POSITIVE_INFINITY) {
  const slots = new Map<string, Contract["kept"][number]>();
  for (const { lines, paidAt } of invoices.filter(isKept).toReversed()) {
    for (const { sells, quantity, amount, from, to } of lines.toSorted((a, b) => a.amount - b.amount)) {
      if (!(sells in PLANS || sells in ADDONS) || amount === 0) continue;
      const until = paidAt > endedAt && to - paidAt < 2 * DAY ? paidAt + to - from : to;
      const item = { sells: sells as Item["sells"], quantity, until: amount > 0 ? until : 0 };
      slots.set(sells in PLANS ? "plan" : sells, item);
    }
  }
  return [...slots.values()];
}

export function contractOf({ subscriptions, invoices, card }: Books): Contract {
  const invoicesOf = (id: string) => invoices.filter(({ subscription }) => subscription === id);
  const lifetime = invoices.some((each) => isKept(each) && each.lines[0]?.sells === "lifetime");
  const live = subscriptions.find(({ endedAt }) => !endedAt);
  if (!live) {
    const kept = subscriptions.flatMap(({ id, endedAt, endedUnpaid }) =>
      timePaidFor(
        invoicesOf(id).filter(({ paidAt }) => endedUnpaid || paidAt > endedAt),
        endedAt,
      ),
    );
    return { kept, lifetime, card };
  }
  const { id, items, interval, anchor, next, status, trialEnd } = live;
  const own = invoicesOf(id);
  const owed = overdue(own).at(-1);
  const subscription = {
    ...{ id, items, interval, anchor, next },
    trialEndsAt: status === "trialing" ? trialEnd : undefined,
    unpaidTrial: Boolean(trialEnd) && own.every((each) => each.isFirst || each.status !== "paid"),
    lapsesAt: owed && owed.created + GRACE_MS,
  };
  return { subscription, kept: owed ? timePaidFor(own) : [], lifetime, card };
}

// Two checks that use none of Tollgate's rules, and not the model. They compare Stripe's objects with what callers
// were allowed to do, and with what the API says that they can still do.
import type { Books, Line } from "./books";
import {
  ADDONS,
  DAY,
  type Item,
  limitsOf,
  MONTHS_PAID,
  monthAt,
  NO_LIMIT,
  OVERAGE,
  PACK,
  PLANS,
  sum,
} from "./terms";

type Limit = number | "unlimited";
export type Meter = {
  limit: Limit;
  remaining: Limit;
  used: number;
  soft: boolean;
  resetsAt: string;
  rollover?: { units: number }[];
};
export type Capabilities = {
  api_calls: Meter;
  projects: { limit: Limit };
  seats: { limit: Limit };
  audit_log: { allowed: boolean };
};

/**
 * One round, as an org's callers saw it. `allowed` is the units that they were allowed or got no answer for, and `asked`
 * adds those that were refunded. `changed` is set if the owner did something about billing meanwhile.
 */
export type Receipt = { from: number; to: number; allowed: number; asked: number; changed: boolean };

/** What is remembered of an org from one look to the next. */
export type Memory = {
  receipts: Receipt[];
  /** Each cap that the owner has put on pay-as-you-go. */
  caps: { at: number; cap: number }[];
  meter?: Meter;
  /** Units of packs: all that the org has had, and how many of those it cannot have spent. */
  packs: number;
  unspent: number;
};

const amountOf = (limit: Limit) => (limit === "unlimited" ? NO_LIMIT : limit);
export const rolledInto = ({ rollover = [] }: Meter) => sum(rollover.map(({ units }) => units));
const allowanceLeft = (meter: Meter) => Math.max(amountOf(meter.limit) + rolledInto(meter) - meter.used, 0);
const isHard = ({ soft, limit }: Meter) => !soft && limit !== "unlimited";
const day = (time: number) => new Date(time).toISOString().slice(0, 10);
const paidInvoices = ({ invoices }: Books) => invoices.filter(({ status }) => status === "paid");

/** The plans and add-ons that Stripe has kept money for, and whose time has neither run out nor been credited. */
function paidFor(books: Books, now: number) {
  return paidInvoices(books).flatMap((invoice, index, invoices) => {
    const credits = invoices.slice(0, index).flatMap(({ lines }) => lines.filter(({ amount }) => amount < 0));
    const isRunning = ({ sells, price, from, to }: Line) =>
      sells === "lifetime" ||
      // Money that is taken after its period is over must still buy that much time.
      (now < (invoice.paidAt < to ? to : invoice.paidAt + to - from) &&
        !credits.some((credit) => credit.price === price && credit.to === to));
    // A credit note leaves only usage on an invoice, which `untraced` checks.
    if (invoice.givenBack || invoice.waived) return [];
    return invoice.lines
      .filter((line) => (line.sells in PLANS || line.sells in ADDONS) && line.amount > 0 && isRunning(line))
      .map((line) => ({ ...(line as Line & Item), invoice }));
  });
}

/** Money that is not for anything on sale, or is more than its price. */
function untraced(books: Books) {
  const paid = paidInvoices(books);
  const priceOf = ({ sells, interval = "month", quantity }: Line) =>
    sells === "pack"
      ? PACK.price
      : ((PLANS[sells] ?? ADDONS[sells])?.price ?? 0) * MONTHS_PAID[interval] * quantity;
  const strays = books.charges.filter(
    ({ payment, amount }, index) =>
      books.charges.findIndex((each) => each.payment === payment) < index ||
      ![...paid, ...books.packOrders].some((each) => each.payment === payment && each.collected === amount),
  );
  const overpriced = paid.filter(({ lines, collected, fromBalance, waived }) => {
    const worth = lines.map((line) =>
      line.sells === "usage" ? line.amount : waived ? 0 : Math.min(line.amount, priceOf(line)),
    );
    return collected + fromBalance > sum(worth);
  });
  return [
    ...strays.map(({ id, amount }) => `charge ${id} of ${amount} paid for nothing`),
    ...overpriced.map(({ id, collected }) => `invoice ${id} took ${collected}, which is more than it sold`),
    ...books.packOrders
      .filter(({ collected }) => collected > PACK.price)
      .map(({ id }) => `${id} cost more than a pack`),
  ];
}

function missingAccess(books: Books, { api_calls, projects, seats, audit_log }: Capabilities, now: number) {
  const lines = paidFor(books, now);
  const has = { calls: api_calls, projects, seats };
  // An add-on adds to the plan of its own subscription.
  return [...new Set(lines.map(({ invoice }) => invoice.subscription))].flatMap((id) => {
    const own = lines.filter(({ invoice }) => invoice.subscription === id);
    const owed = limitsOf(own);
    const lacks = Object.keys(has)
      .filter((what) => amountOf(has[what].limit) < owed[what])
      .map((what) => `${has[what].limit} ${what} of ${owed[what]}`);
    if (owed.auditLog && !audit_log.allowed) lacks.push("no audit log");
    const [{ invoice, sells }] = own;
    return lacks.length > 0
      ? `Stripe took ${invoice.collected} on ${day(invoice.paidAt)} for ${sells}, and it has ${lacks.join(", ")}`
      : [];
  });
}

/** When the month began that holds `time`, by the lines that were paid. A proration starts no month. */
function monthStart(books: Books, subscription: string | undefined, time: number) {
  const line = paidInvoices(books)
    .flatMap((each) => (subscription && each.subscription === subscription ? each.lines : []))
    .find(({ sells, proration, from, to }) => sells in PLANS && !proration && from <= time && time < to);
  if (!line) return undefined;
  const { anchor } = books.subscriptions.find(({ id }) => id === subscription);
  return Math.max(line.from, monthAt(Math.min(anchor, line.from), time).start);
}

/** A month's pay-as-you-go can be only for calls past the allowance, and only up to the cap. */
function overbilledUsage(books: Books, { receipts, caps }: Memory) {
  // If it was turned on in the middle of a month, its line starts then.
  const lines = paidInvoices(books).flatMap(({ subscription, lines }) =>
    lines
      .filter(({ sells }) => sells === "usage")
      .map((line) => ({ ...line, from: monthStart(books, subscription, line.from) ?? line.from })),
  );
  return lines.flatMap(({ from, to, amount }) => {
    if (amount <= 0) return [];
    const billed = sum(lines.filter((each) => each.from === from).map((each) => each.amount));
    // When a change of plan starts a month, calls fall in the old one until the app hears of it.
    const during = receipts.filter((each) => each.to >= from && each.from < to + DAY);
    const atChange = during.filter((each) => each.changed && each.from < from + DAY);
    const asked = (some: Receipt[]) => sum(some.map((each) => each.asked));
    const beyond = Math.max(asked(during) - PLANS.starter.calls, asked(atChange));
    const agreed = caps.filter(
      ({ at }, index) => at < to + DAY && (caps[index + 1]?.at ?? NO_LIMIT) >= from - DAY,
    );
    const most = Math.min(
      Math.ceil(beyond / OVERAGE.per) * OVERAGE.price,
      Math.max(0, ...agreed.map(({ cap }) => cap)),
    );
    return billed > most
      ? `Stripe took ${billed} for usage from ${day(from)}, which was worth at most ${most}`
      : [];
  });
}

/** A pack's units must be there until calls have gone past the allowance by as many. */
function unspentPacks(
  books: Books,
  { meter: was, ...memory }: Memory,
  meter: Meter,
  granted: number,
  asked: number,
) {
  const topUps = paidInvoices(books).flatMap(({ lines }) => lines.filter(({ sells }) => sells === "pack"));
  const packs = granted + (books.packOrders.length + topUps.length) * PACK.units;
  const steady = was && was.resetsAt === meter.resetsAt && amountOf(was.limit) <= amountOf(meter.limit);
  const free = !steady ? 0 : isHard(was) || isHard(meter) ? allowanceLeft(was) : NO_LIMIT;
  return { packs, unspent: Math.max(memory.unspent + packs - memory.packs - Math.max(asked - free, 0), 0) };
}

/** The paid month that holds `now`, if its limit is hard: how much of its allowance callers have yet to get. */
export function monthOwed(books: Books, { receipts }: Memory, now: number) {
  const lines = paidFor(books, now).filter(({ sells }) => sells !== "lifetime");
  const id = lines.find(({ sells }) => sells in PLANS)?.invoice.subscription;
  const { calls, hard } = limitsOf(lines.filter(({ invoice }) => invoice.subscription === id));
  const start = monthStart(books, id, now);
  if (!start || !hard) return undefined;
  const got = sum(receipts.filter(({ to }) => to >= start).map(({ allowed }) => allowed));
  return { name: `the month from ${day(start)}`, calls, got, owed: calls - got };
}

/** Gives the violations, and the memory to keep if this look is the last. `receipt` is of the round just played. */
export function judgeMoney(
  org: { name: string; memory: Memory; granted: number },
  books: Books,
  capabilities: Capabilities,
  receipt?: Receipt,
) {
  const [now, meter] = [Date.now(), capabilities.api_calls];
  const memory = {
    ...org.memory,
    ...unspentPacks(books, org.memory, meter, org.granted, receipt?.asked ?? 0),
    receipts: receipt ? [...org.memory.receipts, receipt] : org.memory.receipts,
    meter,
  };
  const packsLeft = meter.remaining === "unlimited" ? NO_LIMIT : meter.remaining - allowanceLeft(meter);
  const cents = [
    ...untraced(books),
    ...missingAccess(books, capabilities, now),
    ...overbilledUsage(books, memory),
    packsLeft < memory.unspent && `${memory.unspent} units of its packs are unspent, and it has ${packsLeft}`,
  ];
  const month = monthOwed(books, memory, now);
  const left = isHard(meter) ? Math.max(amountOf(meter.limit) - meter.used, 0) : NO_LIMIT;
  const violations = [
    ...cents.filter(Boolean).map((each) => `Every cent, ${org.name}: ${each}`),
    left < month?.owed &&
      `Every month, ${org.name}: ${month.name} paid for ${month.calls} calls, got ${month.got} and has ${left} left`,
  ];
  return { violations: violations.filter(Boolean), memory, month };
}

export const isAboutMoney = (violation: string) => /Every (cent|month),/.test(violation);

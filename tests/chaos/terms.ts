// What the simulation's customers are sold, restated from its catalog. Amounts are in cents.

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
export const NO_LIMIT = Number.POSITIVE_INFINITY;

/** `calls` is a soft limit unless `hard`. Of the plans that an org holds, it is said to be on the last one here. */
export const PLANS = {
  free: { price: 0, calls: 1_000, hard: true, rolls: false, projects: 3, seats: 2, auditLog: false },
  lifetime: {
    price: 199_00,
    calls: 20_000,
    hard: true,
    rolls: true,
    projects: 20,
    seats: 10,
    auditLog: false,
  },
  starter: { price: 19_00, calls: 10_000, hard: true, rolls: true, projects: 10, seats: 5, auditLog: false },
  pro: { price: 49_00, calls: 50_000, hard: false, rolls: false, projects: 50, seats: 15, auditLog: true },
  enterprise: {
    price: 499_00,
    calls: NO_LIMIT,
    hard: false,
    rolls: false,
    projects: NO_LIMIT,
    seats: NO_LIMIT,
    auditLog: true,
  },
};
export const ADDONS = {
  extra_seats: { price: 5_00, seats: 1, calls: 0 },
  extra_calls: { price: 3_00, seats: 0, calls: 2_000 },
};
export const MOST_ADDONS = 3;
export const MONTHS_PAID = { month: 1, year: 10 };
export const PACK = { key: "calls_10k", units: 10_000, price: 10_00 };
/** Starter's pay-as-you-go. */
export const OVERAGE = { price: 2_00, per: 1_000 };
/** Unused units last one more period. */
export const MOST_ROLLED_OVER = 8_000;
export const GRACE_MS = 7 * DAY;
export const INVITATION_MS = 7 * DAY;
/** Each promotion code's coupon, in Stripe's terms. */
export const CODES = {
  HALF: { percent_off: 50, duration: "repeating", duration_in_months: 3 },
  FIVE: { amount_off: 5_00, currency: "usd", duration: "once" },
  FREE: { percent_off: 100, duration: "once" },
} as const;

export type Plan = keyof typeof PLANS;
export type Addon = keyof typeof ADDONS;
export type Interval = keyof typeof MONTHS_PAID;
export type Code = keyof typeof CODES;
/** A plan or an add-on. */
export type Item = { sells: Plan | Addon; quantity: number };

export const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);

export const quantityOf = (items: Item[], wanted: Plan | Addon) =>
  sum(items.filter(({ sells }) => sells === wanted).map(({ quantity }) => quantity));

/** What these items give together: the best of the plans, plus the add-ons. */
export function limitsOf(items: Item[]) {
  const held = (Object.keys(PLANS) as Plan[]).filter((plan) => plan === "free" || quantityOf(items, plan));
  const best = held.map((plan) => PLANS[plan]).sort((a, b) => b.calls - a.calls)[0];
  const added = (what: "seats" | "calls") =>
    best[what] + sum(items.map(({ sells, quantity }) => (ADDONS[sells]?.[what] ?? 0) * quantity));
  return { ...best, plan: held.at(-1), seats: added("seats"), calls: added("calls") };
}

/** The month that holds `time`, counted from `anchor`. A short month's boundary is on its last day. */
export function monthAt(anchor: number, time: number) {
  const first = new Date(anchor);
  const year = first.getUTCFullYear();
  for (let month = first.getUTCMonth(), start = anchor; ; month++) {
    const lastDay = new Date(Date.UTC(year, month + 1, 0)).getUTCDate();
    const end = Date.UTC(year, month, Math.min(first.getUTCDate(), lastDay)) + (anchor % DAY);
    if (end > time) return { start, end };
    start = end;
  }
}

// What an org should have. It imports nothing, so it cannot share a mistake with the product.

export const DAY = 86_400_000;
const NO_LIMIT = Number.POSITIVE_INFINITY;

/** The example catalog, restated, from cheapest to dearest. `calls` is soft unless `hard`. */
export const PLANS = {
  free: { price: 0, calls: 1_000, hard: true, projects: 3, seats: 2, auditLog: false },
  starter: { price: 19_00, calls: 10_000, hard: true, projects: 10, seats: 5, auditLog: false },
  pro: { price: 49_00, calls: 50_000, hard: false, projects: 50, seats: 15, auditLog: true },
  enterprise: {
    price: 499_00,
    calls: NO_LIMIT,
    hard: false,
    projects: NO_LIMIT,
    seats: NO_LIMIT,
    auditLog: true,
  },
};
export const PACK = { key: "calls_10k", units: 10_000 };
export const INVITATION_MS = 7 * DAY;

export type Plan = keyof typeof PLANS;

/** What Stripe says: the plan that is paid for, the day that it renews on, and what is scheduled. */
export type Contract = { plan: Plan; anchor?: number; next?: { plan: Plan; at: number } };

/** The first monthly boundary at or after `time`. A short month's is its last day. */
function boundaryFrom(anchor: number, time: number) {
  const first = new Date(anchor);
  for (let month = first.getUTCMonth(); ; month++) {
    const year = first.getUTCFullYear();
    const lastDay = new Date(Date.UTC(year, month + 1, 0)).getUTCDate();
    const boundary = Date.UTC(year, month, Math.min(first.getUTCDate(), lastDay)) + (anchor % DAY);
    if (boundary >= time) return boundary;
  }
}

export class Model {
  plan: Plan = "free";
  next: Contract["next"];
  resetsAt: number;
  /** In this period, and the part of it that packs paid for. */
  used = 0;
  fromPacks = 0;
  usedEver = 0;
  /** Units of packs: all that were bought or granted, and all that were spent. */
  packs = 0;
  packsSpent = 0;
  /** By name, when each expires. */
  projects = new Map<string, number>();
  invitations = new Map<string, number>();

  constructor(public anchor: number) {
    this.resetsAt = boundaryFrom(anchor, anchor + 1);
  }

  /** A purchase starts a period on its own anchor. Gives whether this was one. */
  follow({ plan, next, anchor = this.anchor }: Contract) {
    const bought = anchor !== this.anchor;
    if (bought) this.resetsAt = boundaryFrom(anchor, anchor + 1);
    Object.assign(this, { plan, next, anchor });
    return bought;
  }

  passTo(now: number) {
    if (this.next && this.next.at <= now) this.follow({ plan: this.next.plan });
    if (this.resetsAt <= now)
      Object.assign(this, { used: 0, fromPacks: 0, resetsAt: boundaryFrom(this.anchor, now + 1) });
    for (const [email, expiry] of this.invitations) if (expiry <= now) this.invitations.delete(email);
  }

  /** When something changes with no write. */
  deadlines() {
    return [this.resetsAt, this.next?.at ?? NO_LIMIT, ...this.invitations.values()];
  }

  allowanceLeft(plan = this.plan) {
    return Math.max(PLANS[plan].calls - (this.used - this.fromPacks), 0);
  }

  packsLeft() {
    return this.packs - this.packsSpent;
  }

  /** If a purchase came in the middle of these calls, the new period has only the part that came after it. */
  charge(units: number, fromPacks: number, afterPurchase?: { used: number; fromPacks: number }) {
    this.used += units;
    this.usedEver += units;
    this.fromPacks += fromPacks;
    this.packsSpent += fromPacks;
    Object.assign(this, afterPurchase);
  }
}

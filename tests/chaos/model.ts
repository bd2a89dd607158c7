// What an org should have, by the rules in the docs. It imports none of the product, so it cannot share its mistakes.
import type { Contract, Subscription } from "./contract";
import { type Item, limitsOf, MOST_ROLLED_OVER, monthAt, NO_LIMIT, OVERAGE, quantityOf, sum } from "./terms";

/** A change of plan in a round is known only to within this. */
const UNSURE_MS = 15 * 60_000;

/** Who can have a budget: the owner, and the org's API key. */
export const SPENDERS = ["member", "key"] as const;
export type Spender = (typeof SPENDERS)[number];

/** Units: all of them, those that packs and pay-as-you-go paid for, and each spender's. */
export const NO_USAGE = { used: 0, fromPacks: 0, overage: 0, member: 0, key: 0 };
export type Usage = typeof NO_USAGE;

/** What an owner has chosen outside Stripe. */
export type Settings = Pick<Model, "cap" | "topUp" | "budgets">;
type FreshStart = { at: number; anchor: number };

export class Model {
  subscription: Subscription | undefined;
  kept: Contract["kept"] = [];
  lifetime = false;
  card: Contract["card"] = "none";

  /** Pay-as-you-go's, in cents. It is off at 0. */
  cap = 0;
  topUp: { threshold: number; cap: number } | undefined;
  budgets = { member: NO_LIMIT, key: NO_LIMIT };

  now: number;
  periodStart: number;
  resetsAt: number;
  anchorBeforeTrial: number;
  /** What the org has held in this period, since when. */
  spans: { from: number; calls: number; rolls: boolean; trial: boolean; unpaidTrial?: boolean }[] = [];
  period = { ...NO_USAGE };
  usedEver = 0;
  overageEver = 0;
  /** Of this month's pay-as-you-go, what paid for the last period's calls, before the app had heard of a change of plan. */
  lateOverage = 0;
  /** What rolled over into this period, give or take `rolledSlack`. */
  rolled = 0;
  rolledSlack = 0;
  /** Units of packs: all that were bought or granted, and all that were spent. */
  packs = 0;
  packsSpent = 0;
  /** By name, when each expires. */
  projects = new Map<string, number>();
  invitations = new Map<string, number>();

  constructor(public anchor: number) {
    this.now = this.periodStart = this.anchorBeforeTrial = anchor;
    this.resetsAt = monthAt(anchor, anchor).end;
    this.noteSpan();
  }

  copy(): Model {
    return Object.setPrototypeOf(structuredClone(this), Model.prototype);
  }

  /** The subscription, unless its grace period is over. */
  get running() {
    return this.now < (this.subscription?.lapsesAt ?? NO_LIMIT) ? this.subscription : undefined;
  }

  get paidTime() {
    return this.kept.filter(({ until }) => until > this.now);
  }

  get limits() {
    const lifetime: Item[] = this.lifetime ? [{ sells: "lifetime", quantity: 1 }] : [];
    return limitsOf([...lifetime, ...(this.running?.items ?? this.paidTime)]);
  }

  /** Rollover is spent first, and then the plan's allowance. */
  allowanceLeft() {
    const { used, fromPacks, overage } = this.period;
    return Math.max(this.rolled + this.limits.calls - (used - fromPacks - overage), 0);
  }

  packsLeft() {
    return this.packs - this.packsSpent;
  }

  overageAllowed() {
    return this.running ? Math.floor(this.cap / OVERAGE.price) * OVERAGE.per : 0;
  }

  overageLeft() {
    return Math.max(this.overageAllowed() - this.period.overage - this.lateOverage, 0);
  }

  remaining() {
    return this.allowanceLeft() + this.packsLeft() + this.overageLeft();
  }

  charge(usage: Usage) {
    for (const part of Object.keys(usage)) this.period[part] += usage[part];
    this.usedEver += usage.used;
    this.overageEver += usage.overage;
    this.packsSpent += usage.fromPacks;
  }

  /** Takes Stripe's word as of `now`. If that calls for a fresh period, it gives what to pass to `startPeriod`. */
  follow({ subscription, kept, lifetime, card }: Contract, now: number): FreshStart | undefined {
    const [old, wasRunning] = [this.subscription, this.running];
    const isNew = subscription?.id !== old?.id;
    Object.assign(this, { subscription, kept, lifetime, card, now });
    if (isNew && old) this.endSettings();
    if (isNew && subscription) this.anchorBeforeTrial = this.anchor;
    this.noteSpan();

    if (!subscription) return this.afterUnpaidTrial(wasRunning);
    const { anchor, unpaidTrial } = subscription;
    if (unpaidTrial || anchor === this.anchor) return undefined;
    if (isNew || anchor > this.periodStart) return { at: anchor, anchor };
    // The meter has reset since this paid period began, so only its dates change.
    Object.assign(this, { anchor, resetsAt: monthAt(anchor, now).end });
  }

  /** When something changes with no write. */
  deadlines() {
    const { trialEndsAt, next, lapsesAt } = this.subscription ?? {};
    const times = [this.resetsAt, trialEndsAt, next?.at, lapsesAt, ...this.kept.map(({ until }) => until)];
    return times.filter((time) => time > this.now);
  }

  /** Plays each deadline up to `now`. All that it takes from Stripe's `later` word is whether a renewal failed. */
  passTo(now: number, later: Contract) {
    if (this.subscription && this.subscription.id === later.subscription?.id) {
      this.subscription.lapsesAt = later.subscription.lapsesAt;
      this.kept = later.kept;
    }
    for (let at = Math.min(...this.deadlines()); at <= now; at = Math.min(...this.deadlines())) {
      const wasRunning = this.running;
      this.now = at;
      const anchor = this.renew();
      const start = anchor ? { at, anchor } : !this.running && this.afterUnpaidTrial(wasRunning);
      this.noteSpan();
      if (start || at === this.resetsAt) this.startPeriod(start || { at, anchor: this.anchor });
    }
    this.now = now;
    for (const [email, expiry] of this.invitations) if (expiry <= now) this.invitations.delete(email);
  }

  startPeriod({ at, anchor }: FreshStart) {
    this.rollOver(at);
    const later = this.spans.filter(({ from }) => from >= at);
    this.spans = [{ ...this.spans.at(-1 - later.length), from: at }, ...later];
    Object.assign(this, { anchor, periodStart: at, resetsAt: monthAt(anchor, at).end });
    this.period = { ...NO_USAGE };
    this.lateOverage = 0;
  }

  /** Makes a scheduled change, and ends a trial, if it is time. Gives the anchor of a paid period that this starts. */
  private renew() {
    const { subscription, now } = this;
    const next = subscription?.next?.at === now ? subscription.next : undefined;
    const trialEnds = subscription?.trialEndsAt === now;
    if ((next && !next.items) || (trialEnds && this.card === "none")) {
      this.subscription = undefined;
      return void this.endSettings();
    }
    const fresh = trialEnds || (next && next.interval !== subscription.interval);
    if (trialEnds) subscription.trialEndsAt = undefined;
    if (next) Object.assign(subscription, { items: next.items, interval: next.interval, next: undefined });
    return fresh ? now : undefined;
  }

  private afterUnpaidTrial(ended: Subscription | undefined) {
    return ended?.unpaidTrial && !this.lifetime
      ? { at: this.now, anchor: this.anchorBeforeTrial }
      : undefined;
  }

  private endSettings() {
    Object.assign(this, { cap: 0, topUp: undefined });
  }

  private noteSpan() {
    if (!quantityOf(this.subscription?.items ?? [], "starter")) this.cap = 0;
    const { calls, rolls } = this.limits;
    const { trialEndsAt, unpaidTrial } = this.running ?? {};
    const span = { calls, rolls, trial: Boolean(trialEndsAt), unpaidTrial };
    const { from: _, ...last } = this.spans.at(-1) ?? {};
    if (JSON.stringify(span) !== JSON.stringify(last)) this.spans.push({ from: this.now, ...span });
  }

  /** An allowance rolls over for the part of the period that it was held. The first thirtieth counts as it ended. */
  private rollOver(end: number) {
    const spans = this.spans.filter(({ from }, index) => from < end || index === 0);
    const last = spans.at(-1);
    const length = this.resetsAt - this.periodStart;
    const firstDayEnd = Math.min(this.periodStart + length / 30, end);
    const since = (index: number) =>
      index >= spans.length ? end : spans[index].from <= firstDayEnd ? this.periodStart : spans[index].from;
    const earned = spans.map(
      ({ calls, trial }, index) =>
        (trial ? 0 : Math.min(calls, last.calls) * (since(index + 1) - since(index))) / length,
    );
    const neverPaid = last.unpaidTrial && !this.running && !this.lifetime;
    const allowance = last.rolls && !neverPaid ? Math.round(sum(earned)) : 0;

    const { used, fromPacks, overage } = this.period;
    const spent = last.calls === NO_LIMIT ? 0 : used - fromPacks - overage;
    const unused = Math.max(allowance - Math.max(spent - this.rolled, 0), 0);
    // A period that is cut short brings no expiry nearer.
    const kept = end < this.resetsAt ? Math.max(this.rolled - spent, 0) : 0;
    this.rolled = Math.min(kept + unused, MOST_ROLLED_OVER);
    if (allowance > 0) this.rolledSlack += Math.ceil((last.calls * spans.length * UNSURE_MS) / length);
  }
}

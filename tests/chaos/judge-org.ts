// What is checked of an org at every look, whether after a round or after the clock has moved.
import type { Books } from "./books";
import { paidTopUps } from "./contract";
import { isSameMonth } from "./effects";
import type { Model } from "./model";
import { judgeMoney, type Receipt, rolledInto } from "./money";
import { type Item, PACK, sum } from "./terms";
import type { Try } from "./traffic";
import type { Org, World } from "./world";

const shown = (limit: number) => (Number.isFinite(limit) ? limit : "unlimited");

export const packsOf = ({ granted }: Org, books: Books) =>
  granted + (books.packOrders.length + paidTopUps(books).length) * PACK.units;

export const topUpsCost = (books: Books, month: number) =>
  sum(paidTopUps(books).flatMap(({ paidAt, total }) => (isSameMonth(paidAt, month) ? total : [])));

/** An add-on adds to the lifetime plan too, so with one Starter still gives something. */
const isBareStarter = (items?: Item[]) => items?.length === 1 && items[0].sells === "starter";

/** How the API's answer differs from the model's. */
function differences({ plan, capabilities }, model: Model) {
  const { api_calls: meter, projects, seats, audit_log } = capabilities;
  const { limits } = model;
  // With no limit, rollover is kept and not shown.
  const rolled = meter.limit === "unlimited" ? model.rolled : rolledInto(meter);
  // The model knows when a plan changed only to within a round, so the product's sum may differ by a few units.
  if (meter.limit !== "unlimited" && Math.abs(rolled - model.rolled) <= model.rolledSlack)
    Object.assign(model, { rolled, rolledSlack: 0 });
  const billed = [model.subscription?.items, model.subscription?.next?.items];
  return Object.entries({
    plan: [5, plan, limits.plan],
    limits: [
      1,
      [meter.limit, projects.limit, seats.limit],
      [limits.calls, limits.projects, limits.seats].map(shown),
    ],
    audit_log: [1, audit_log.allowed, limits.auditLog],
    used: [3, meter.used, model.period.used],
    rollover: [8, rolled, model.rolled],
    remaining: [2, meter.remaining, shown(model.remaining())],
    resetsAt: [8, meter.resetsAt, new Date(model.resetsAt).toISOString()],
    "billing for what the lifetime plan gives": [5, model.lifetime && billed.some(isBareStarter), false],
  }).flatMap(([what, [promise, actual, expected]]) =>
    String(actual) === String(expected)
      ? []
      : { promise, says: `${what} is ${actual}, expected ${expected}` },
  );
}

/** A top-up is bought only while it is on, and only within the month's cap. */
function unwantedTopUps({ books: earlier, model: before }: Org, books: Books, chosen?: Model["topUp"]) {
  const cap = Math.max(before.topUp?.cap ?? 0, chosen?.cap ?? 0);
  return paidTopUps(books)
    .filter(
      ({ id, paidAt }) =>
        topUpsCost(books, paidAt) > cap && !paidTopUps(earlier).some((each) => each.id === id),
    )
    .map(({ paidAt }) => ({
      promise: 6,
      says: `top-ups cost ${topUpsCost(books, paidAt)}, with a cap of ${cap}`,
    }));
}

type Played = { receipt?: Receipt; tries?: Try[]; story?: string; topUp?: Model["topUp"] };

/** Compares the API with the model as it should now be, `after`, and with Stripe's books. */
export async function judgeOrg(world: World, org: Org, after: Model, books: Books, played: Played = {}) {
  const { receipt, tries = [], story, topUp } = played;
  const body = await world.entitlements(org);
  const money = judgeMoney(org, books, body.capabilities, receipt);
  const broken = [...differences(body, after), ...unwantedTopUps(org, books, topUp)];
  return {
    violations: [
      ...money.violations,
      ...broken.map(({ promise, says }) => `Promise ${promise}, ${org.name}: ${says}`),
    ],
    accept() {
      world.effects.add({ before: org.model, after, books, tries, story, month: money.month?.name });
      Object.assign(org, { model: after, books, memory: money.memory });
    },
  };
}

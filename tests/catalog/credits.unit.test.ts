import fc from "fast-check";
import { expect, test } from "vitest";
import { affordableOutput, parseCatalog, unitsFor } from "@/lib/catalog";
import { examplePricing, sellCredits } from "../support/example";

const parse = (edit) =>
  parseCatalog(
    examplePricing((draft) => {
      sellCredits(draft);
      edit(draft.capabilities.credits, draft.plans.team.entitlements);
    }),
  );

test.each([
  [
    "capabilities.credits.costs.image: must be at least 1",
    (meter) => Object.assign(meter.costs, { image: 0 }),
  ],
  [
    "capabilities.credits.costs.image: must be a whole number",
    (meter) => Object.assign(meter.costs, { image: 0.5 }),
  ],
  [
    "costs.chat: must be a whole number of units, or { input,",
    (meter) => Object.assign(meter.costs.chat, { input: 0.5 }),
  ],
  ["costs.chat: must charge for", (meter) => Object.assign(meter.costs, { chat: { input: 0, output: 0 } })],
  [
    "costs.chat.cachedInput: must not be more",
    (meter) => Object.assign(meter.costs.chat, { cachedInput: 3 }),
  ],
  ["costs.Big Image: must be 1 to 40", (meter) => Object.assign(meter.costs, { "Big Image": 3 })],
  [
    "capabilities.credits.unitCost.price: must be a whole",
    (meter) => Object.assign(meter.unitCost, { price: 0.4 }),
  ],
  ["credits.rollover: needs a meter that resets", (meter) => Object.assign(meter, { period: "never" })],
  ["credits.rollover: needs a hard limit", (_, plan) => Object.assign(plan.credits, { soft: true })],
  [
    "credits.rollover.periods: must be a whole number from 1 to 36",
    (_, plan) => Object.assign(plan.credits.rollover, { periods: 37 }),
  ],
  ['credits: Unrecognized key: "perseat"', (_, plan) => Object.assign(plan.credits, { perseat: true })],
  [
    "plans.team.entitlements.projects: ",
    (_, plan) => Object.assign(plan, { projects: { limit: 1, perSeat: true } }),
  ],
])("a mistake is named with its path: %s", (message, edit) => {
  expect(() => parse(edit)).toThrow(message);
});

test("the order in which an allowance's keys are written makes no new version", () => {
  const reordered = parse((_, plan) => {
    plan.credits = { rollover: { max: 10_000, periods: 1 }, perSeat: true, limit: 5_000 };
  });
  expect(JSON.stringify(reordered)).toBe(JSON.stringify(parse(() => {})));
});

test("tokens are summed exactly, even past 2^53", () => {
  const cost = { input: 999_999_999, output: 1, per: 1_000_000_000 };
  expect(unitsFor(cost, { tokens: { input: 1e9, output: 0 } })).toBe(999_999_999);
  expect(unitsFor(cost, { tokens: { input: 1e9, output: 1 } })).toBe(1_000_000_000);
});

test("the output that a hold affords costs no more than the hold, and one more token would", () => {
  const upTo = (max) => fc.integer({ min: 1, max });
  fc.assert(
    fc.property(
      upTo(50),
      upTo(50),
      upTo(1_000),
      upTo(9_000),
      upTo(500),
      (input, output, per, prompt, spare) => {
        const costOf = (tokens) =>
          unitsFor({ input, output, per }, { tokens: { input: prompt, output: tokens } });
        const held = costOf(0) + spare;
        const most = affordableOutput({ input, output, per }, { input: prompt, output: 1e9 }, held);
        return costOf(most) <= held && costOf(most + 1) > held;
      },
    ),
  );
});

import { expect, test } from "vitest";
import {
  cheapestPlanFor,
  formatAmount,
  formatMoney,
  parseCatalog,
  pricesUnderMinimum,
  termsOf,
  upgradesFor,
} from "@/lib/catalog";
import { pricing } from "../support/example";

function mistakesAfter(edit) {
  const draft = structuredClone(pricing);
  edit(draft);
  try {
    parseCatalog(draft);
    return [];
  } catch (error) {
    return error.mistakes.map(({ path }) => path);
  }
}

test.each([
  [
    "plans.pro.entitlements.projects",
    (draft) => Object.assign(draft.plans.pro.entitlements, { projects: -1 }),
  ],
  [
    "plans.pro.entitlements.seats",
    (draft) => Object.assign(draft.plans.pro.entitlements, { seats: Infinity }),
  ],
  ["plans.pro.entitlements.projcts", (draft) => Object.assign(draft.plans.pro.entitlements, { projcts: 1 })],
  [
    "plans.pro.entitlements.support",
    (draft) => Object.assign(draft.plans.pro.entitlements, { support: "gold" }),
  ],
  [
    "plans.pro.entitlements.export_csv",
    (draft) => Object.assign(draft.plans.pro.entitlements, { export_csv: 1 }),
  ],
  [
    "plans.pro.entitlements.api_rate",
    (draft) => Object.assign(draft.plans.pro.entitlements, { api_rate: { limit: 5, soft: true } }),
  ],
  ["plans.pro.price.month", (draft) => Object.assign(draft.plans.pro.price, { month: 49.99 })],
  ["plans.free.trial", (draft) => Object.assign(draft.plans.free, { trial: { days: 7 } })],
  ["plans", (draft) => Object.assign(draft.plans.pro, { price: undefined, trial: undefined })],
  [
    "capabilities.api_calls.period",
    (draft) => Object.assign(draft.capabilities.api_calls, { period: "week" }),
  ],
  [
    "addons.extra_seats.adds.export_csv",
    (draft) => Object.assign(draft.addons.extra_seats.adds, { export_csv: 1 }),
  ],
  ["currency", (draft) => Object.assign(draft, { currency: "abc" })],
])("a mistake at %s is reported with that path", (path, edit) => {
  expect(mistakesAfter(edit)).toEqual([path]);
});

test("several mistakes are reported together", () => {
  const paths = mistakesAfter((draft) =>
    Object.assign(draft.plans.pro.entitlements, { seats: "many", nope: 1 }),
  );
  expect(paths).toEqual(["plans.pro.entitlements.seats", "plans.pro.entitlements.nope"]);
});

test.each([
  ["projects", 4, "starter"],
  ["projects", 11, "pro"],
  ["projects", 51, "enterprise"],
  ["api_calls", 60_000, "pro"],
  ["audit_log", true, "pro"],
  ["support", "sla", "enterprise"],
  ["batch_size", 1_001, undefined],
])("the cheapest plan with %s of %s is %s", (capability, need, plan) => {
  expect(cheapestPlanFor(parseCatalog(pricing), capability, need)?.key).toBe(plan);
});

test.each([
  ["starter", "seats", 6, { value: 5 }, { plan: "pro", addon: "Extra member" }],
  // An add-on needs a paid plan.
  ["free", "seats", 3, { value: 2 }, { plan: "starter" }],
  ["starter", "seats", 20, { value: 15, fromAddons: 10 }, { plan: "pro", addon: "Extra member" }],
  ["starter", "api_calls", 10_001, { value: 10_000 }, { plan: "pro", pack: true }],
  // Old versions, which have less than is on sale today.
  ["pro", "audit_log", true, { value: false }, { plan: "enterprise" }],
  ["pro", "projects", 6, { value: 5 }, { plan: "enterprise" }],
  ["enterprise", "export_csv", true, { value: false }, {}],
  ["starter", "seats", 4, { value: 3, source: "override" }, {}],
  ["starter", "api_calls", 1, { value: 0, source: "suspension" }, {}],
])("%s, needing %s of %s with %j, is offered %j", (plan, capability, need, has, expected) => {
  const holding = { plan, members: 1, soft: false, source: "plan", fromAddons: 0, ...has };
  const offers = upgradesFor(parseCatalog(pricing), capability, need, holding);
  expect({ plan: offers.plan?.key, addon: offers.addon?.name, pack: offers.pack }).toEqual({
    pack: false,
    ...expected,
  });
});

test("a price under Stripe's minimum charge is a mistake, unless it is already live", () => {
  const cheap = parseCatalog(structuredClone(pricing));
  cheap.plans.pro.price = { month: 12, year: 50 };
  cheap.addons.extra_seats.price = { month: 50, year: 49 };
  cheap.packs.calls_10k.price = 10;
  expect(pricesUnderMinimum(cheap, parseCatalog(pricing)).map(({ path }) => path)).toEqual([
    "plans.pro.price.month",
    "addons.extra_seats.price.year",
    "packs.calls_10k.price",
  ]);
  expect(pricesUnderMinimum(cheap, cheap)).toEqual([]);
});

test("a plan's terms spell out the defaults that it relies on", () => {
  const starter = termsOf(parseCatalog(pricing)).find(({ key }) => key === "starter");
  expect(starter.entitlements).toMatchObject({ audit_log: false, analytics: "basic", projects: 10 });
});

test("money and bytes read as people write them", () => {
  expect(formatMoney(1900, "usd")).toBe("$19");
  expect(formatMoney(1950, "usd")).toBe("$19.50");
  expect(formatMoney(1500, "jpy")).toBe("¥1,500");
  expect(formatAmount(parseCatalog(pricing).capabilities.storage, 5e9)).toBe("5 GB");
});

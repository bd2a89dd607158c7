import { expect, test } from "vitest";
import { describeOffer, totalAfter } from "@/lib/billing/discounts";
import {
  describeDifference,
  describeUpgrades,
  diffCatalogs,
  newTerms,
  parseCatalog,
  planValue,
  sortedPlans,
  upgradesFor,
} from "@/lib/catalog";
import { sellingPoint } from "@/lib/catalog/sales-copy";
import { examplePricing, pricing } from "../support/example";

const catalogWith = (edit?) => parseCatalog(examplePricing(edit));
const lifetime = { name: "Lifetime", price: { once: 199_00 }, entitlements: { projects: 20 } };
const custom = {
  name: "Custom",
  contact: "https://example.com/sales",
  entitlements: { ...pricing.plans.enterprise.entitlements, api_rate: "unlimited" },
};
const shop = catalogWith((draft) => Object.assign(draft.plans, { custom, lifetime }));

test.each([
  ["plans.x.price.once", { price: { once: 99_00, month: 9_00 } }],
  ["plans.x.price.month", { price: {} }],
  ["plans.x.price.month", { price: { month: 0 } }],
  ["plans.x.trial", { price: { once: 99_00 }, trial: { days: 7 } }],
  ["plans.x.perSeat", { price: { once: 99_00 }, perSeat: true }],
  ["plans.x.contact", { contact: "javascript:alert(1)" }],
  ["plans.x.contact", { contact: "sales@example.com" }],
  ["plans.x.recommended", { price: { month: 9_00 }, recommended: true }],
])("a mistake is named at %s in %j", (path, plan) => {
  const edit = (draft) => {
    draft.plans.pro.recommended = true;
    draft.plans.x = { name: "X", entitlements: {}, ...plan };
  };
  expect(() => catalogWith(edit)).toThrow(`${path}: `);
});

test("a published catalog reads back as itself, and lists lifetime and contact plans last", () => {
  expect(parseCatalog(JSON.parse(JSON.stringify(shop)))).toEqual(shop);
  expect(sortedPlans(shop).map(({ key }) => key)).toEqual([
    "free",
    "starter",
    "pro",
    "enterprise",
    "lifetime",
    "custom",
  ]);
});

test("the diff shows each key, and none of them makes a new version", () => {
  const next = catalogWith((draft) => {
    Object.assign(draft, {
      tax: { behavior: "inclusive", code: "txcd_10103001" },
      promotionCodes: true,
      localCurrency: false,
    });
    Object.assign(draft.plans.enterprise, { contact: custom.contact, recommended: true });
    draft.capabilities.seats.hidden = true;
  });
  expect(diffCatalogs(catalogWith(), next).map(describeDifference).sort()).toEqual([
    "+ capabilities.seats.hidden: true",
    "+ localCurrency: false",
    "+ plans.enterprise.contact: https://example.com/sales",
    "+ plans.enterprise.recommended: true",
    "+ promotionCodes: true",
    "+ tax.behavior: inclusive",
    "+ tax.code: txcd_10103001",
  ]);
  expect(newTerms(catalogWith(), next)).toEqual([]);
  expect(diffCatalogs(catalogWith(), shop).map(describeDifference)).toContain(
    "+ plans.lifetime.price.once: $199",
  );
});

test("a subscription is offered first, a contact plan if nothing else will do, and no add-on to a lifetime plan", () => {
  const offers = (plan, key, need) => {
    const holding = {
      plan,
      members: 1,
      value: planValue(shop, plan, key),
      soft: false,
      source: "plan",
      fromAddons: 0,
    };
    return describeUpgrades(upgradesFor(shop, key, need, holding), "usd", { behavior: "exclusive" });
  };
  expect(offers("free", "projects", 15)).toEqual(["Pro has enough, for $49 / month plus tax."]);
  expect(offers("enterprise", "api_rate", 9_000)).toEqual(["Custom has enough, for a custom price."]);
  expect(offers("lifetime", "seats", 3)).toEqual(["Starter has enough, for $19 / month plus tax."]);
});

test.each([
  ["projects", 10, "10 projects"],
  ["projects", 1, "1 project"],
  ["projects", 0, undefined],
  ["projects", "unlimited", "Unlimited projects"],
  ["storage", 20e9, "20 GB of storage"],
  ["api_calls", { limit: 50_000, soft: true }, "50,000 API calls a month (soft limit)"],
  ["support", "email", "Email support"],
  ["support", "community", undefined],
  ["export_csv", true, "CSV export"],
])("a card sells %s of %j as %s", (key, value, words) => {
  expect(sellingPoint(shop.capabilities[key], value)).toBe(words);
});

test("a discount is worded for its interval, and never takes more than the lines that it applies to", () => {
  const quarter = { percentOff: 12.5, duration: "repeating", months: 3, products: null };
  expect(describeOffer(quarter, "month")).toBe("12.5% off for 3 months");
  expect(describeOffer(quarter, "year")).toBe("12.5% off the first payment");
  const lines = [
    { product: "plan", amount: 19_00 },
    { product: "addon", amount: 5_00 },
  ];
  expect(totalAfter(lines, [{ amountOff: 50_00, products: ["plan"] }])).toBe(5_00);
  expect(totalAfter(lines, [{ amountOff: 4_00, products: null }, quarter])).toBe(17_50);
});

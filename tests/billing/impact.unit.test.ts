import { expect, test } from "vitest";
import { impactOf } from "@/lib/billing/changes/impact";
import { parseCatalog, termsOf } from "@/lib/catalog";
import { pricing } from "../support/example";

const catalog = parseCatalog(pricing);
const line = (key, quantity = 1) => ({ ...termsOf(catalog).find((terms) => terms.key === key), quantity });
const basket = (plan, ...addons) => ({ plan: line(plan), addons });
const fromPro = (target, used, extras = []) =>
  impactOf({ catalog, held: basket("pro"), target, used, extras });
const overs = (...given) => fromPro(...given).over.map(({ summary }) => summary);
const seats = (source, value) => ({ source, capability: "seats", value });

test("a downgrade names what is lost, where the org is over, and what becomes of the excess", () => {
  const { gains, losses, over } = fromPro(basket("starter"), {
    seats: 15,
    projects: 10,
    storage: 30e9,
    api_calls: 4e4,
  });
  expect(over).toEqual([
    { key: "seats", summary: "15 members, Starter has 5", excess: { readOnlyAfterDays: 14 } },
    { key: "storage", summary: "30 GB of storage, Starter has 20 GB", excess: "usable" },
  ]);
  expect(losses).toContainEqual({
    key: "audit_log",
    name: "Audit log",
    from: "Included",
    to: "Not included",
  });
  expect(losses.map(({ key }) => key)).not.toContain("export_csv");
  expect(gains).toEqual([]);
});

test("a cancellation is measured against the plan that every org has", () => {
  expect(overs(null, { seats: 3 })).toEqual(["3 members, Free has 2"]);
});

test.each([
  ["an override replaces the limit", [seats("override", 20)], []],
  ["the newest override wins, even if lower", [seats("override", 20), seats("override", 4)], [4]],
  ["add-ons add to a promotion", [seats("promotion", 10)], [12]],
  ["a promotion below the plan does nothing", [seats("promotion", 3)], [7]],
  ["a soft limit is never exceeded", [seats("promotion", { limit: 1, soft: true })], []],
  ["nor is no limit", [seats("promotion", "unlimited")], []],
])("%s", (_, extras, limits) => {
  expect(overs(basket("starter", line("extra_seats", 2)), { seats: 15 }, extras)).toEqual(
    limits.map((limit) => `15 members, you will have ${limit}`),
  );
});

test("a feature that an override gives is not lost, and one that it withholds is not either", () => {
  for (const value of [true, false]) {
    const { losses } = fromPro(null, {}, [{ source: "override", capability: "audit_log", value }]);
    expect(losses.map(({ key }) => key)).not.toContain("audit_log");
  }
});

// The checks against Stripe's books must be able to fail. `--without` shows that for two faults, and this for the rest.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { judgeMoney } from "./money";
import { DAY } from "./terms";

const [from, to] = [Date.now() - 10 * DAY, Date.now() + 18 * DAY];
const line = (sells, amount, more = {}) => ({ sells, price: sells, amount, quantity: 1, from, to, ...more });
const invoice = (id, ...lines) => ({
  ...{ id, lines, payment: id, subscription: "sub", status: "paid", paidAt: from, fromBalance: 0 },
  collected: lines.reduce((total, { amount }) => total + amount, 0),
});

/** An org that has paid for this month of Starter, and whatever else is given. */
function violations({ invoices = [], charges = [], packOrders = [], allowed = 0, cap = 0, meter = {} }) {
  const books = {
    subscriptions: [{ id: "sub", anchor: from }],
    invoices: [...invoices, invoice("in_plan", line("starter", 19_00))],
    ...{ charges, packOrders },
  };
  const receipts = [{ from: from + DAY, to: from + DAY, allowed, asked: allowed }];
  const memory = { receipts, caps: [{ at: from, cap }], packs: 0, unspent: 0 };
  const has = {
    api_calls: { limit: 10_000, used: allowed, remaining: Math.max(10_000 - allowed, 0), ...meter },
    ...{ projects: { limit: 10 }, seats: { limit: 5 }, audit_log: { allowed: false } },
  };
  return judgeMoney({ name: "org", memory, granted: 0 }, books, has).violations;
}

const usage = [invoice("in_usage", line("usage", 6_00))];

test("an org that got what it paid for passes", () => {
  expect(violations({ invoices: usage, allowed: 12_300, cap: 6_00 })).toEqual([]);
});

test.each([
  ["paid for nothing", { charges: [{ id: "ch", payment: "other", amount: 19_00 }] }],
  ["more than it sold", { invoices: [invoice("in_odd", line("unknown", 5_00))] }],
  ["5 seats of 6", { invoices: [invoice("in_seat", line("extra_seats", 5_00))] }],
  ["10000 units of its packs are unspent", { packOrders: [{ id: "cs", collected: 10_00 }] }],
  ["worth at most 400", { invoices: usage, allowed: 12_000, cap: 6_00 }],
  ["worth at most 500", { invoices: usage, allowed: 12_300, cap: 5_00 }],
  ["got 0 and has 100 left", { meter: { used: 9_900, remaining: 100 } }],
])("it finds: %s", (says, facts) => {
  expect(violations(facts)).toEqual([expect.stringContaining(says)]);
});

test("neither those checks nor the model import the product", () => {
  for (const name of ["terms", "model", "contract", "money"]) {
    const source = readFileSync(new URL(`${name}.ts`, import.meta.url), "utf8");
    for (const [, path] of source.matchAll(/^import (?!type )[^;]*from "(.+)";/gm))
      expect(path).toBe("./terms");
  }
});

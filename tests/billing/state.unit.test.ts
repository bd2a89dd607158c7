// States that are rare in Stripe, or that the stand-in never reaches.
import { expect, test, vi } from "vitest";
import { alertsFor } from "@/lib/billing/alerts";
import { fixesFor } from "@/lib/billing/cleanup";
import { paymentOf } from "@/lib/billing/payments";
import { billingState } from "@/lib/billing/state";
import { UnmappedError } from "@/lib/billing/timeline";

// The default settings, whatever tollgate.config.ts says.
vi.stubEnv("LOCAL_SETTINGS", "{}");

const on = (day: string) => Date.parse(`2027-${day}`) / 1000;
const iso = (day: string) => `2027-${day}T00:00:00.000Z`;

const prices = new Map([
  ["starter", { id: 1, kind: "plan", key: "starter", monthly_price: 19_00, interval: "month", overage: {} }],
  ["pro", { id: 2, kind: "plan", key: "pro", monthly_price: 49_00, interval: "month", overage: {} }],
  ["seat", { id: 3, kind: "addon", key: "extra_seats", monthly_price: 5_00, interval: "month", overage: {} }],
]);

/** In its period of April. */
function subscription(quantities = { pro: 1 }, more = {}) {
  const period = { current_period_start: on("04-01"), current_period_end: on("05-01") };
  return {
    id: "sub_1",
    status: "active",
    created: on("01-01"),
    start_date: on("01-01"),
    billing_cycle_anchor: on("01-01"),
    default_payment_method: "pm_1",
    trial_start: null,
    trial_end: null,
    pending_update: null,
    items: {
      data: Object.entries(quantities).map(([id, quantity]) => ({ price: { id }, quantity, ...period })),
    },
    ...more,
  };
}

const invoice = (status, day, more = {}) => ({
  status,
  created: on(day),
  period_end: on(day),
  billing_reason: "subscription_cycle",
  parent: { subscription_details: { subscription: "sub_1" } },
  ...more,
});

const state = (subscriptions, invoices = []) =>
  billingState({ customer: { invoice_settings: {} }, subscriptions, invoices }, prices);
const spans = (...given) =>
  state(...given).grants.map(({ source, quantity, starts_at, ends_at }) => [
    source,
    quantity,
    starts_at,
    ends_at,
  ]);

test.each(["incomplete", "incomplete_expired", "unpaid", "paused", "canceled", "not_invented_yet"])(
  "a subscription that is %s grants nothing and moves no anchor",
  (status) => {
    expect(state([subscription({ pro: 1 }, { status })])).toMatchObject({ grants: [], anchor: null });
  },
);

test("grace runs from the earliest unpaid renewal, after the next period has started too", () => {
  const invoices = [
    invoice("open", "04-01"),
    invoice("open", "03-01"),
    invoice("open", "02-20", { billing_reason: "subscription_update" }),
    invoice("open", "02-01", { parent: { subscription_details: { subscription: "sub_other" } } }),
  ];
  expect(spans([subscription({ pro: 1 }, { status: "past_due" })], invoices)).toEqual([
    ["plan", 1, null, iso("03-08")],
  ]);
});

test("a renewal that was written off does not restart the grace, until a later one is paid", () => {
  const pastDue = [subscription({ pro: 1 }, { status: "past_due" })];
  const invoices = [invoice("open", "04-01"), invoice("uncollectible", "02-01")];
  expect(spans(pastDue, invoices)).toEqual([["plan", 1, null, iso("02-08")]]);
  expect(spans(pastDue, [...invoices, invoice("paid", "03-01")])).toEqual([["plan", 1, null, iso("04-08")]]);
});

test("a customer who pays by invoice has seven days from its due date", () => {
  const invoices = [invoice("open", "03-01", { due_date: on("03-31") })];
  expect(spans([subscription({ pro: 1 }, { status: "past_due" })], invoices)).toEqual([
    ["plan", 1, null, iso("04-07")],
  ]);
});

test("a failed charge in mid-period gets its own seven days", () => {
  const invoices = [invoice("open", "04-20", { billing_reason: "subscription_update" })];
  expect(spans([subscription({ pro: 1 }, { status: "past_due" })], invoices)).toEqual([
    ["plan", 1, null, iso("04-27")],
  ]);
});

test.each([
  ["for good", null, iso("05-01")],
  ["past the renewal", on("05-10"), iso("05-01")],
  ["until before the renewal", on("04-20"), null],
])("collection paused %s", (_, resumes_at, end) => {
  const paid = invoice("paid", "04-01", {
    lines: { data: [{ amount: 49_00, period: { end: on("05-01") } }] },
  });
  expect(spans([subscription({ pro: 1 }, { pause_collection: { resumes_at } })], [paid])).toEqual([
    ["plan", 1, null, end],
  ]);
});

test("a trial that is set to cancel at its end is followed by no plan", () => {
  const trial = subscription(
    { pro: 1 },
    { status: "trialing", trial_end: on("05-01"), cancel_at_period_end: true },
  );
  expect(spans([trial])).toEqual([["trial", 1, null, iso("05-01")]]);
});

test("a schedule that changes only an add-on leaves the plan unbroken until the schedule cancels", () => {
  const phase = (start, end, quantity) => ({
    start_date: on(start),
    end_date: on(end),
    trial_end: null,
    items: [{ price: "pro" }, { price: "seat", quantity }],
  });
  const phases = [phase("03-01", "04-01", 9), phase("04-01", "05-01", 3), phase("05-01", "06-01", 1)];
  const schedule = { status: "active", end_behavior: "cancel", phases, current_phase: phases[1] };
  expect(spans([subscription({ pro: 1, seat: 3 }, { schedule })])).toEqual([
    ["plan", 1, null, iso("06-01")],
    ["addon", 3, null, iso("05-01")],
    ["addon", 1, iso("05-01"), iso("06-01")],
  ]);
});

test("a quantity never multiplies a plan, and an add-on of none is left out", () => {
  expect(spans([subscription({ pro: 4, seat: 0 })])).toEqual([["plan", 1, null, null]]);
});

test("a subscription that is paid for counts before a dearer one that is not", () => {
  const both = [
    subscription({ pro: 1 }, { status: "past_due" }),
    subscription({ starter: 1, seat: 2 }, { id: "sub_2" }),
  ];
  expect(state(both).subscription).toMatchObject({ plan: "starter", addons: { extra_seats: 2 } });
});

test("an unknown price, or add-ons with no plan, matter only on a live subscription", () => {
  expect(() => state([subscription({ pro: 1, other: 1 })])).toThrow(UnmappedError);
  expect(() => state([subscription({ seat: 1 })])).toThrow(UnmappedError);
  expect(state([subscription({ other: 1 }, { status: "canceled" })]).grants).toEqual([]);
});

test("the order of items and subscriptions changes nothing", () => {
  const other = subscription({ starter: 1 }, { id: "sub_2" });
  expect(state([other, subscription({ seat: 2, pro: 1 })])).toEqual(
    state([subscription({ pro: 1, seat: 2 }), other]),
  );
});

/** An invoice for Pro, from one day to another. */
const charge = (status, from, to, more = {}) =>
  invoice(status, from, {
    id: "in_1",
    currency: "usd",
    total: 49_00,
    attempt_count: 1,
    pre_payment_credit_notes_amount: 0,
    status_transitions: { paid_at: on(from) },
    lines: {
      data: [
        {
          amount: 49_00,
          pricing: { price_details: { price: "pro" } },
          period: { start: on(from), end: on(to) },
        },
      ],
    },
    ...more,
  });

const cancelledOn = (day) =>
  subscription(
    { pro: 1 },
    { status: "canceled", ended_at: on(day), cancellation_details: { reason: "payment_failed" } },
  );

test("a renewal that a free month forgave does not shorten the next grace", () => {
  const freeMonth = { trial_start: on("03-12"), trial_end: on("04-01") };
  const forgiven = charge("void", "03-10", "04-10");
  expect(spans([subscription({ pro: 1 }, freeMonth)], [charge("draft", "04-01", "05-01"), forgiven])).toEqual(
    [["plan", 1, null, null]],
  );
  const pastDue = subscription({ pro: 1 }, { ...freeMonth, status: "past_due" });
  expect(spans([pastDue], [charge("open", "04-01", "05-01"), forgiven])).toEqual([
    ["plan", 1, null, iso("04-08")],
  ]);
});

test.each([
  ["in a free month", { status: "trialing", trial_start: on("04-01"), trial_end: on("05-01") }],
  ["while collection is paused", { pause_collection: { resumes_at: null } }],
])("a lost dispute ends what it paid for %s", (_, state) => {
  const year = (disputeLost) => [
    charge("paid", "01-01", "12-31", { subtotal: 49_00, payment: { disputeLost } }),
  ];
  const endOf = (invoices) => spans([subscription({ pro: 1 }, state)], invoices)[0][3];
  expect(endOf(year(true))).toBe(iso("01-01"));
  expect(endOf(year(false))).not.toBe(iso("01-01"));
});

test("time that was paid for outlasts a cancellation for non-payment, unless it is refunded", () => {
  const paid = (refunded) => [charge("paid", "01-01", "12-31", { payment: { refunded } })];
  expect(spans([cancelledOn("04-22")], paid(false))).toEqual([["plan", 1, null, iso("12-31")]]);
  expect(spans([cancelledOn("04-22")], paid(true))).toEqual([]);
});

/** How many changes a sync on `day` makes in Stripe, and the kinds of its alerts. */
function followUp(day, held, unpaid) {
  const reading = {
    customer: { id: "cus_1", invoice_settings: {} },
    subscriptions: [held],
    invoices: [unpaid],
  };
  return [
    fixesFor(reading, prices, on(day)).length,
    alertsFor(reading, prices, on(day)).map(({ alert }) => alert.kind),
  ];
}

test.each(["us_bank_account", "sepa_debit", "nz_bank_account"])(
  "a first %s debit that bounced raises an alert, and is cancelled only while it is recent",
  (type) => {
    const payment = paymentOf({ latest_charge: { status: "failed", payment_method_details: { type } } }, []);
    const bounced = charge("void", "01-01", "12-31", { billing_reason: "subscription_create", payment });
    expect(followUp("01-05", subscription(), bounced)).toEqual([1, ["debit_failed"]]);
    expect(followUp("04-15", subscription(), bounced)).toEqual([0, ["debit_failed"]]);
  },
);

test.each(["void", "uncollectible"])("a failed renewal that is made %s raises an alert", (status) => {
  expect(followUp("04-05", subscription(), charge(status, "04-01", "05-01"))).toEqual([
    0,
    ["invoice_unpaid"],
  ]);
});

test("an invoice that a cancellation left payable is voided, or after 90 days left to a person", () => {
  const unpaid = charge("uncollectible", "04-01", "05-01");
  expect(followUp("04-23", cancelledOn("04-22"), unpaid)).toEqual([1, []]);
  expect(followUp("08-01", cancelledOn("04-22"), unpaid)).toEqual([0, ["invoice_left_payable"]]);
});

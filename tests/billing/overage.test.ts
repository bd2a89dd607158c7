import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { setOverage } from "@/lib/billing";
import { reportOverage } from "@/lib/billing/overage/report";
import { reconcile } from "@/lib/billing/reconcile";
import { stripe } from "@/lib/clients/stripe";
import { consume, refund } from "@/lib/entitlements";
import { record } from "@/lib/metering/ledger";
import { operator } from "../support/operator";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { team } from "../support/team";
import { signedIn } from "../support/visitor";
import { buyer, by, submit } from "./buyer";

const [MINUTE, HOUR, DAY] = [60, 3_600, 86_400];
const ALLOWANCE = 10_000;
const stack = useStack({ quick: true, endSubscriptions: true });
const service = serviceApi(stack);

/** Puts an org that is on Starter on pay-as-you-go, at $2 per started 1,000. */
async function payer(cap = 100_00, account?) {
  const org = account ?? (await team(stack, "starter"));
  const { orgId } = org;
  await setOverage({ orgId, capability: "api_calls", cap, by });
  const [{ customer }] = await stack.sql(
    "select stripe_customer_id as customer from billing_customers where org_id = $1",
    [orgId],
  );
  const subscription = async () => (await stripe().subscriptions.list({ customer })).data[0];
  const item = async () => (await subscription()).items.data.find(({ price }) => price.recurring.meter);
  const { price, current_period_start } = await item();
  const minute = Math.floor(current_period_start / MINUTE) * MINUTE;
  return {
    ...org,
    subscription,
    async use(amount) {
      const decision = await consume(orgId, "api_calls", { amount });
      expect(decision.allowed).toBe(true);
      return decision;
    },
    /** Moves the clock to this many seconds after the end of the item's present month. */
    toMonthEnd: async (offset) =>
      stack.advanceTo(new Date(((await item()).current_period_end + offset) * 1000).toISOString()),
    async atStripe() {
      const query = { customer, start_time: minute, end_time: minute + 400 * DAY };
      return (await stripe().billing.meters.listEventSummaries(price.recurring.meter, query)).data[0]
        .aggregated_value;
    },
    addAtStripe: (value) =>
      stripe().billing.meterEvents.create({
        event_name: "tollgate_api_calls",
        payload: { stripe_customer_id: customer, value: String(value) },
      }),
    /** The usage line of each paid invoice, oldest first. */
    invoiced: async () =>
      (await stripe().invoices.list({ customer, status: "paid", limit: 100 })).data
        .toReversed()
        .flatMap(({ lines }) => lines.data.filter((line) => line.pricing.price_details.price === price.id))
        .map(({ amount }) => amount),
    /** What each period's billable rows come to. */
    ledger: async () =>
      (
        await stack.sql(
          `select (ceil(sum(units) / 1000) * 200)::int as charge from usage_funding
           join usage_ledger calls on calls.id = call_id and charged
           where calls.org_id = $1 and source = 'overage' group by overage_period_id order by overage_period_id`,
          [orgId],
        )
      ).map(({ charge }) => charge),
    periods: () =>
      stack.sql("select id::int, billed::int from overage_periods where org_id = $1 order by id", [orgId]),
    unconfirm: () =>
      stack.sql(
        "update overage_batches set sent_at = null from overage_periods p where p.id = period_id and org_id = $1",
        [orgId],
      ),
    alerts: async () =>
      (await stack.sql("select kind, message from alerts where org_id = $1 order by id", [orgId])).map(
        ({ kind, message }) => `${kind}: ${message}`,
      ),
  };
}

async function report() {
  expect(await stack.job("report-overage")).toMatchObject({ status: "completed" });
}

test("repeated meter identifier: the job treats it as sent and goes on", async () => {
  const org = await payer();
  await org.use(ALLOWANCE + 700);
  await report();
  await org.unconfirm();
  await org.use(50);
  await report();
  expect(await org.atStripe()).toBe(750);
  expect(await stack.sql("select from overage_batches where sent_at is null")).toEqual([]);
  expect(await org.alerts()).toEqual([]);
});

test("runs at once, a lost reply and a refund after reporting leave Stripe with the ledger's total", async () => {
  const org = await payer();
  await org.use(ALLOWANCE + 100);
  await Promise.all([report(), report(), reportOverage(org.orgId), reportOverage(org.orgId)]);
  expect(await org.atStripe()).toBe(100);

  const failed = await org.use(2_000);
  await stack.fault("stripe", "drop-reply");
  await reportOverage(org.orgId);
  expect(await org.atStripe()).toBe(2_100);

  await refund(failed);
  await stack.settle();
  await stack.fault("redis", "down");
  await report();
  expect(await org.atStripe()).toBe(100);
});

test("a batch that is unconfirmed for over a day is sent again only if Stripe lacks it", async () => {
  const [arrived, lost, unclear] = [await payer(), await payer(), await payer()];
  for (const org of [arrived, unclear]) {
    await org.use(ALLOWANCE + 300);
    await reportOverage(org.orgId);
    await org.unconfirm();
  }
  await unclear.addAtStripe(1);
  await lost.use(ALLOWANCE + 300);
  await stack.fault("jobs", "down");
  await stack.fault("stripe", "down");
  await expect(reportOverage(lost.orgId)).rejects.toThrow(/connection/i);
  await stack.advance(25 * HOUR);
  await stack.clearFaults();
  await report();
  expect(await Promise.all([arrived, lost, unclear].map((org) => org.atStripe()))).toEqual([300, 300, 301]);
  expect([...(await arrived.alerts()), ...(await lost.alerts())]).toEqual([]);
  expect(await unclear.alerts()).toEqual([expect.stringMatching(/^overage_in_doubt.*not sent again/)]);
});

test("midnight: units used at 23:58 and reported at 00:05 are billed in the old period", async () => {
  const org = await payer();
  await stack.fault("jobs", "down");
  await org.toMonthEnd(-2 * MINUTE);
  await org.use(ALLOWANCE + 1_001);
  await stack.advance(7 * MINUTE);
  await org.use(ALLOWANCE + 5_000);
  expect(await org.atStripe()).toBe(0);
  await stack.clearFaults();
  await report();
  await stack.advance(HOUR);
  expect(await org.invoiced()).toEqual([4_00]);
  expect(await org.periods()).toMatchObject([{ billed: 4_00 }, { billed: null }]);
  expect(await org.atStripe()).toBe(6_001);
  await reconcile({ actor: "test", wait: async () => {} });
  expect(await org.alerts()).toEqual([]);
});

test("a yearly plan is billed for its usage after a month, and a subscription that ends a last time", async () => {
  const account = await buyer(stack, "free");
  await submit(await account.checkout("starter", "year"));
  await stack.settle();
  const [yearly, ending] = [await payer(100_00, account), await payer()];
  await stripe().subscriptions.update((await ending.subscription()).id, { cancel_at: "max_period_end" });
  await stack.settle();
  await yearly.use(ALLOWANCE + 2_500);
  await ending.use(ALLOWANCE + 1);
  await ending.toMonthEnd(2 * HOUR);

  expect(await ending.subscription()).toBeUndefined();
  expect([await yearly.invoiced(), await ending.invoiced()]).toEqual([[6_00], [2_00]]);
  expect([await yearly.periods(), await ending.periods()]).toMatchObject([
    [{ billed: 6_00 }],
    [{ billed: 2_00 }],
  ]);
  await reconcile({ actor: "test", wait: async () => {} });
  expect([...(await yearly.alerts()), ...(await ending.alerts())]).toEqual([]);
});

test("usage that misses its invoice, or gets none, is written off with an alert", async () => {
  const [late, cancelled] = [await payer(), await payer()];
  const billed = await late.use(ALLOWANCE + 1_500);
  await cancelled.use(ALLOWANCE + 10);
  await report();
  await stripe().subscriptions.cancel((await cancelled.subscription()).id);
  await stack.fault("jobs", "down");
  await late.use(1_200);
  await late.use(2_000);
  await late.toMonthEnd(2 * HOUR);
  await stack.clearFaults();
  await Promise.all([report(), report()]);

  expect([await late.invoiced(), await late.ledger()]).toEqual([[4_00], [4_00]]);
  const parts = "select source, units::int from usage_funding where org_id = $1 order by source, units";
  expect((await stack.sql(parts, [late.orgId])).map(({ source, units }) => `${source} ${units}`)).toEqual([
    "overage 500",
    "overage 1500",
    "written_off 700",
    "written_off 2000",
  ]);
  expect(await late.alerts()).toEqual([expect.stringMatching(/^overage_written_off.* 2700 units/)]);
  expect(await late.atStripe()).toBe(1_500);
  expect(await cancelled.ledger()).toEqual([]);
  expect(await cancelled.alerts()).toEqual([
    expect.stringMatching(/^overage_written_off.*no invoice.* 10 units/),
  ]);

  await refund(billed);
  await report();
  expect((await late.alerts())[1]).toMatch(/^overage_overbilled.*credit note for 200\./);
});

test("reconciliation finds a meter that differs from the ledger, and a dry run writes nothing", async () => {
  const [org, sound] = [await payer(), await payer()];
  for (const each of [org, sound]) await each.use(ALLOWANCE + 400);
  await report();
  await sound.use(5);
  await org.addAtStripe(25);
  const run = async (dryRun) =>
    (await reconcile({ actor: "test", dryRun, wait: async () => {} })).results.filter(({ orgId }) =>
      [org.orgId, sound.orgId].includes(orgId),
    );
  const found = [{ orgId: org.orgId, kind: "overage", direction: "too_little", outcome: "reported" }];
  expect(await run(true)).toMatchObject(found);
  expect(await org.alerts()).toEqual([]);
  expect(await run(false)).toMatchObject(found);
  expect(await stack.sql("select kind from drifts where org_id = $1", [org.orgId])).toEqual([
    { kind: "overage" },
  ]);
  expect(await org.alerts()).toEqual([expect.stringMatching(/^drift_overage.*counts 425 .*ledger has 400/)]);
});

test("the owner is told as the allowance and the cap run out, and can trace the charge to its calls", async () => {
  const org = await payer(10_00);
  const { orgId } = org;
  const mailed = async () => {
    await stack.settle();
    return (await stack.mail(org.email)).map(({ text }) => text).join("\n");
  };
  await org.use(ALLOWANCE - 1);
  expect((await service.use(orgId, 6_000)).status).toBe(402);
  await expect
    .poll(() => stack.sql("select from refusals where org_id = $1", [orgId]), { timeout: 20_000 })
    .toHaveLength(1);
  const { charge } = await org.use(1);
  expect(await mailed()).toContain("your packs or pay-as-you-go cover 5,000 more");
  expect(await mailed()).not.toContain("refused");

  const [{ id: apiKeyId }] = await stack.sql("update api_keys set name = $2 where org_id = $1 returning id", [
    orgId,
    '=1+1, "é"',
  ]);
  const entry = () => ({
    ...charge,
    status: "used",
    call: { ...charge.call, id: randomUUID(), amount: 3, apiKeyId },
  });
  for (let page = 0; page < 11; page++) await record(orgId, Array.from({ length: 100 }, entry));
  await stack.fault("redis", "wipe");
  const owner = await signedIn(stack, org);
  const { body } = await owner.visit("/usage");
  expect(body).toContain("$8 of a $10 cap");
  expect(body).toContain("80% of the cap is reached");

  const [{ id }] = await org.periods();
  const path = `/usage/statements/${id}?org=${orgId}`;
  expect(body).toContain(path);
  const csv = (await owner.get(path)).body;
  const rows = csv.trimEnd().split("\r\n").slice(1);
  expect(new Set(rows).size).toBe(1_100);
  expect(rows.filter((row) => !row.endsWith(`Z,3,3,"'=1+1, ""é""",`))).toEqual([]);

  const other = await stack.org("free");
  const [member, stranger, support] = await Promise.all(
    [await org.join(), other, await operator(stack)].map((login) => signedIn(stack, login)),
  );
  const inConsole = `/admin/customers/${orgId}/statements/${id}`;
  const refused = [
    [member, path],
    [stranger, path],
    [stranger, `/usage/statements/${id}?org=${other.orgId}`],
    [owner, `/usage/statements/x?org=${orgId}`],
    [owner, inConsole],
    [support, `${inConsole}0`],
  ];
  const replies = await Promise.all(refused.map(([who, address]) => who.get(address)));
  expect(replies.map(({ status }) => status)).toEqual([403, 403, 404, 400, 404, 404]);
  expect((await support.visit(`/admin/customers/${orgId}`)).body).toContain(inConsole);
  expect((await support.get(inConsole)).body).toBe(csv);

  await org.use(1_700);
  const mail = await mailed();
  expect(mail.match(/pay-as-you-go is at .* cap/g)).toEqual(["pay-as-you-go is at $8 of your $10 cap"]);
  expect(mail).toContain("More will be refused");
});

test("after three months of concurrent use, a refund and a wipe, each invoice equals the ledger", async () => {
  const org = await payer(20_00);
  async function burst(calls, amount) {
    const replies = await Promise.all([
      ...Array.from({ length: calls }, () => service.use(org.orgId, amount)),
      report(),
    ]);
    return replies.filter((reply) => reply?.status === 200).length;
  }

  expect(await burst(30, 411)).toBe(30);
  const failed = await org.use(3_000);
  await report();
  await refund(failed);
  await org.toMonthEnd(DAY);

  expect(await burst(20, 600)).toBe(20);
  await stack.settle();
  await stack.fault("redis", "wipe");
  expect(await burst(20, 101)).toBe(20);
  await org.toMonthEnd(DAY);

  expect(await burst(40, 700)).toBe(28);
  await org.toMonthEnd(DAY);

  expect(await org.invoiced()).toEqual([6_00, 10_00, 20_00]);
  expect(await org.ledger()).toEqual([6_00, 10_00, 20_00]);
  expect(await org.periods()).toMatchObject([{ billed: 6_00 }, { billed: 10_00 }, { billed: 20_00 }]);
  expect(await org.atStripe()).toBe(2_330 + 4_020 + 9_600);
  await reconcile({ actor: "test", wait: async () => {} });
  expect(await org.alerts()).toEqual([]);
});

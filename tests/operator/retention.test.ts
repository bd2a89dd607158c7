import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { setOverage } from "@/lib/billing";
import { exportStatement, overageStatements } from "@/lib/billing/overage/statement";
import { onRedis } from "@/lib/clients/redis";
import { consume, refund, reserve, settle } from "@/lib/entitlements";
import { parseEnv } from "@/lib/env";
import { record } from "@/lib/metering/ledger";
import { pruneBatch } from "@/lib/operator/retention";
import { by } from "../billing/buyer";
import { useStack } from "../support/stack";
import { visitor } from "../support/visitor";

const stack = useStack({ quick: true });
const DAY_MS = 86_400_000;
const count = async (from) => Number((await stack.sql(`select count(*) from ${from}`))[0].count);
const ago = (days) => `(private.now() - interval '24 hours' * ${days})`;

/** In batches of two, so that every cursor is used. */
async function prune() {
  for (let cursor = await pruneBatch(undefined, 2); cursor; ) cursor = await pruneBatch(cursor, 2);
}

/** A ledger entry from that many days ago. */
function entry(days, amount, status = "used" as const) {
  const at = Date.now() - days * DAY_MS;
  return { call: { id: randomUUID(), capability: "api_calls", amount, at }, periodStart: 0, status };
}

const totals = (orgId) =>
  Promise.all(
    [
      "used, funded from usage_totals",
      "day, used from usage_days",
      "spent from packs",
      "units from overage_periods",
    ].map((columns) => stack.sql(`select ${columns} where org_id = $1 order by 1`, [orgId])),
  );

test("old calls go, and neither that nor a replay or a refund of one changes a total", async () => {
  const { orgId } = await stack.org("free");
  await stack.sql(
    "insert into packs (org_id, capability, amount, reason, actor) values ($1, 'api_calls', 500, 'r', 'a')",
    [orgId],
  );
  const old = [entry(300, 1_000), entry(200, 5), entry(200, 6), entry(200, 7), entry(181, 8)];
  const young = entry(179, 9);
  await record(orgId, [...old, young]);
  const before = await totals(orgId);
  expect(Number(before[2][0].spent)).toBeGreaterThan(0);

  await prune();
  expect(await stack.sql("select id from usage_ledger where org_id = $1", [orgId])).toEqual([
    { id: young.call.id },
  ]);
  expect(await count(`usage_funding where org_id = '${orgId}' and call_id <> '${young.call.id}'`)).toBe(0);
  await record(orgId, [...old, young]);
  await record(orgId, [{ ...old[1], status: "refunded" }]);
  expect(await totals(orgId)).toEqual(before);

  await record(orgId, [{ ...young, status: "refunded" }, entry(180.5, 100)]);
  expect(Number((await totals(orgId))[0][0].used)).toBe(1_126);
});

test("overage stays until its invoice is squared, and then its statement keeps the totals", async () => {
  const { orgId } = await stack.org("starter");
  await setOverage({ orgId, capability: "api_calls", cap: 100_00, by });
  const calls = [];
  for (const amount of [10_000, 1_000, 1_000, 500]) calls.push(await consume(orgId, "api_calls", { amount }));
  await stack.settle();
  const [{ id }] = await overageStatements(orgId);
  await stack.sql(
    `update usage_ledger set occurred_at = occurred_at - interval '200 days' where org_id = '${orgId}'`,
  );
  const endIt = (days) => stack.sql(`update overage_periods set period_end = ${ago(days)} where id = ${id}`);
  const close = () => stack.sql(`select close_overage_period(${id}, 600, 'in_1')`);
  const csvLines = async () => (await (await exportStatement(orgId, id)).text()).trim().split("\n");

  await endIt(190);
  await prune();
  expect(await count(`usage_ledger where org_id = '${orgId}'`)).toBe(3);
  await close();
  await endIt(170);
  await prune();
  expect(await csvLines()).toHaveLength(4);

  // A refund between two batches opens the period again, when only some of its rows are left.
  await endIt(190);
  await pruneBatch(undefined, 1);
  await record(orgId, [{ ...calls[3].charge, status: "refunded" }]);
  await prune();
  expect(await count(`usage_ledger where org_id = '${orgId}' and charged`)).toBe(1);
  await close();
  await prune();
  expect(await count(`usage_ledger where org_id = '${orgId}'`)).toBe(0);
  expect(await overageStatements(orgId)).toMatchObject([{ units: 2_000, billed: 600, pruned: true }]);
  await expect(csvLines()).rejects.toThrow("no longer kept");
});

test("an event stays while it is unsent, owes a mail, or stops a second announcement", async () => {
  const { orgId } = await stack.org("free");
  await stack.settle();
  await stack.sql(`do $$ begin
    insert into usage_totals (org_id, capability, period_start, used, updated_at)
    select '${orgId}', 'yearly', to_timestamp(start), 1, ${ago(91)} from generate_series(1, 2) start;
    insert into org_events (org_id, name, data, once_per, created_at, sent_at)
    select '${orgId}', 'tollgate/' || name, '{"used": 1, "limit": 2}', once_per, ${ago("days")}, case when sent then now() end
    from (values
      ('plan.changed', 'old', 91, true), ('plan.changed', 'young', 89, true), ('plan.changed', 'unsent', 91, false),
      ('excess.found', 'mailed', 91, true), ('excess.found', 'to mail', 91, true), ('payment.failed', 'failed', 91, true),
      ('limit.exceeded', 'yearly:1000:2', 91, true), ('limit.exceeded', 'yearly:2000:2', 91, true)
    ) events (name, once_per, days, sent);
    update mails set due_at = null from org_events where id = event_id and once_per <> 'to mail';
  end $$`);
  await prune();
  const left = await stack.sql(
    "select once_per from org_events where org_id = $1 and name <> 'tollgate/org.created' order by 1",
    [orgId],
  );
  expect(left.map(({ once_per }) => once_per)).toEqual([
    "failed",
    "to mail",
    "unsent",
    "yearly:2000:2",
    "young",
  ]);
  await stack.sql("delete from org_events where org_id = $1", [orgId]);
});

test("the job removes each log's rows after 90 days, but no open alert and no audit row", async () => {
  const { orgId } = await stack.org("free");
  const ages = `(select days, ${ago("days")} as at from unnest('{89,91,92,93}'::int[]) days) ages`;
  await stack.sql(`do $$ begin
    insert into refusals select '${orgId}', at, 'old', 'not_entitled', 1, at, at, '' from ${ages};
    insert into check_counts select at, 'old', 1, 1 from ${ages};
    insert into check_latencies select at, -1, 1 from ${ages};
    insert into stripe_events select days, 'old', 'cus_1', at, at from ${ages};
    insert into reconciliation_runs (finished_at, outcome) select at, 'stopped' from ${ages};
    insert into drifts (run_id, kind, direction, detail, outcome, created_at)
      select id, 'old', 'too_much', '', 'held', finished_at from reconciliation_runs;
    insert into alerts (key, kind, message, acknowledged_at) select days, 'old', '', at from ${ages};
    insert into alerts (key, kind, message, created_at) values ('open', 'open', '', ${ago(400)});
    insert into alert_mails (address, alert_ids, due_at) select 'old', array[id], null from alerts where kind = 'old';
    insert into review_mails (week, address) select at, 'old' from ${ages};
    insert into abuse_flags (kind, size, org_ids, dismissed_at) select 'spike', 1, '{}', at from ${ages};
    insert into overage_periods (org_id, capability, period_start, period_end, closed_units)
      select '${orgId}', 'old', at, at, 0 from ${ages};
    insert into overage_batches (period_id, units, created_at, sent_at)
      select id, -7, period_end, period_end from overage_periods where capability = 'old';
    insert into audit_log (created_at, subject, action, actor) values (${ago(4_000)}, 'old', 'insert', 'a');
  end $$`);
  await pruneBatch("logs", 1);
  expect(await count("refusals where capability = 'old'")).toBe(3);
  expect(await stack.job("prune")).toMatchObject({ status: "completed" });
  for (const rows of [
    "refusals where capability = 'old'",
    "check_counts where capability = 'old'",
    "check_latencies where up_to_ms = -1",
    "stripe_events where type = 'old'",
    "reconciliation_runs",
    "drifts",
    "alerts where kind = 'old'",
    "alerts where kind = 'open'",
    "alert_mails where address = 'old'",
    "review_mails where address = 'old'",
    "abuse_flags",
    "overage_batches where units = -7",
    "audit_log where subject = 'old'",
  ]) {
    expect(await count(rows), rows).toBe(1);
  }
});

test.each(["44", "0", "-90", "90.5", "a year", "100000"])("a retention of %s days is refused", (days) => {
  for (const name of ["LEDGER_RETENTION_DAYS", "LOG_RETENTION_DAYS"])
    expect(() => parseEnv({ ...stack.env, [name]: days })).toThrow(`${name} must be from 45 to 99999 days`);
});

test("every key in Redis expires, but for an outbox with entries in it", async () => {
  const redis = <T>(...command: [string, ...string[]]) => onRedis((client) => client.exec<T>(command));
  const kinds = new Set();
  async function expectTtls() {
    for (const key of await redis<string[]>("KEYS", "*")) {
      kinds.add(key.match(/rate|state|outbox|call/)?.[0]);
      const isOutbox = key.endsWith(":outbox");
      // In one transaction, because a drain may remove the key at any moment.
      const [ttl, length] = await onRedis((client) =>
        (isOutbox ? client.multi().pttl(key).xlen(key) : client.multi().pttl(key)).exec<number[]>(),
      );
      if (!length) expect(Number(ttl), key).not.toBe(-1);
    }
  }
  const { orgId, apiKey: token, email, password } = await stack.org("free");
  await stack.api("/api/v1/ping", { token });
  await stack.api("/api/v1/ping", { token: "wrong" });
  await stack.api(`/api/v1/orgs/${randomUUID()}/entitlements`, { token: stack.state.serviceToken });
  await visitor(stack).submit("signIn", { email, password });
  await settle(orgId, (await reserve(orgId, "api_calls", { amount: 5 })).id, 2);
  const decision = await consume(orgId, "api_calls", { key: "mine" });
  await expectTtls();

  // Each script that writes, on an org of which Redis knows nothing.
  await stack.fault("redis", "wipe");
  await refund(decision);
  await expectTtls();
  await stack.settle();
  await expectTtls();
  expect(await redis("KEYS", "*:outbox")).toEqual([]);
  expect([...kinds]).toEqual(expect.arrayContaining(["call", "rate", "state"]));
});

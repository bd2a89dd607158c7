// Orgs by the thousand, written straight into Postgres with its triggers off.
import type { TestStack } from "../support/test-stack";
import { HIGH } from "./baselines";

export const seededId = (n: number) => `00000000-0000-4000-8000-${n.toString(16).padStart(12, "0")}`;
const idOf = (number: string) => `('00000000-0000-4000-8000-' || lpad(to_hex(${number}), 12, '0'))::uuid`;
const numbered = (count: number) =>
  `(select n, ${idOf("n")} as org from generate_series(1, ${count}) n) seeded`;

export const inBulk = (stack: TestStack, sql: string) =>
  stack.sql(`set local session_replication_role = replica; set local synchronous_commit = off; ${sql}`);

/** High, not unlimited: the limiter and the ceiling still do their work. */
export const raisedLimits = (orgs: string) => `
  insert into grants (org_id, source, capability, value, starts_at, reason, actor)
  select org, 'override', capability, '${HIGH}', now() - interval '1 minute', 'Benchmark', 'bench'
  from ${orgs}, unnest(array['api_rate', 'api_calls']) capability;`;

export async function raisedOrg(stack: TestStack, plan: string) {
  const account = await stack.org(plan);
  for (const capability of ["api_rate", "api_calls"]) {
    const body = { capability, value: HIGH, until: null, reason: "Benchmark", actor: "bench" };
    await stack.api(`/api/v1/orgs/${account.orgId}/overrides`, { token: stack.state.serviceToken, body });
  }
  await stack.settle();
  return account;
}

/** Each has an owner, and is 20 days into its first period. */
export async function seedOrgs(stack: TestStack, count: number) {
  const orgs = numbered(count);
  await inBulk(
    stack,
    `insert into orgs (id, name, created_at) select org, 'Org ' || n, date_trunc('day', now()) - interval '20 days' from ${orgs};
    insert into auth.users (id, email) select org, 'owner' || n || '@example.com' from ${orgs};
    insert into members (org_id, user_id, role) select org, org, 'owner' from ${orgs};
    insert into org_cycles (org_id, since, anchor, time_zone)
    select org, created_at, created_at, 'UTC' from ${orgs} join orgs on id = org;
    insert into org_reviews (org_id, plan) select org, 'free' from ${orgs};
    insert into usage_marks (org_id) select org from ${orgs};
    ${raisedLimits(orgs)}
    analyze`,
  );
  return Array.from({ length: count }, (_, n) => seededId(n + 1));
}

const callsOfEach = (count: number, first: number, last: number, age: string) => `
  insert into usage_ledger (org_id, id, capability, amount, period_start, occurred_at, status, charged)
  select org, ${idOf("n * 100 + place")}, 'api_calls', 1, starts, starts + place % 10 * interval '1 day', 'used', true
  from (select n, org, created_at - interval '${age}' as starts from ${numbered(count)} join orgs on id = org order by n) owners,
    lateral (select generate_series(${first}, ${last}) as place where n > 0) places;`;

export const expiredCalls = (count: number) => callsOfEach(count, 1, 5, "5 years");

/** A hundred calls for each seeded org, over ten days, with their totals. One in twenty is years old. */
export async function seedLedger(stack: TestStack, count: number) {
  const orgs = `${numbered(count)} join orgs on id = org`;
  await inBulk(
    stack,
    `-- A vacuum of all these new rows would still be running while the jobs are timed.
    alter table usage_ledger set (autovacuum_enabled = false);
    ${expiredCalls(count)}
    ${callsOfEach(count, 6, 100, "0")}
    insert into usage_totals (org_id, capability, period_start, used) select org, 'api_calls', created_at, 95 from ${orgs};
    insert into usage_days (org_id, capability, day, used)
    select org, 'api_calls', created_at::date + day, 9 + day % 2 from ${orgs}, generate_series(0, 9) day;
    analyze`,
  );
}

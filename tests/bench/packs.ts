// One org with ten times as many packs as another.
import { randomUUID } from "node:crypto";
import { currentSnapshot, refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { record } from "@/lib/metering/ledger";
import type { TestStack } from "../support/test-stack";
import { note } from "./report";
import { compare } from "./sizes";

const PACKS = 100;

/** An org that has used up its allowance, and has `count` live packs and as many spent ones. */
async function orgWithPacks(stack: TestStack, count: number) {
  const { orgId } = await stack.org("free");
  const periodStart = (await currentSnapshot(orgId)).periods.api_calls.start;
  await stack.sql(`insert into packs (org_id, capability, amount, spent, expires_at, reason, actor)
    select '${orgId}', 'api_calls', 1000000, spent, now() + (n + 1) * interval '1 day', 'Benchmark', 'bench'
    from generate_series(1, ${count}) n, unnest(array[0, 1000000]) spent`);
  const entry = (amount: number) => ({
    call: { id: randomUUID(), capability: "api_calls", amount, at: Date.now() },
    periodStart,
    status: "used" as const,
  });
  await record(orgId, [entry(1_000)]);
  return { orgId, entry, drained: 0 };
}

/** It times the write to Postgres alone. A drain's two requests to Redis would only bring the ratio nearer to 1. */
export async function packs(stack: TestStack) {
  const orgs = [await orgWithPacks(stack, PACKS), await orgWithPacks(stack, PACKS * 10)];
  await stack.sql("analyze packs");
  await stack.settle();
  const drain = (calls: number) => (org) => {
    org.drained += calls;
    return record(org.orgId, Array(calls).fill(1).map(org.entry));
  };
  note("live packs", `${PACKS} against ${PACKS * 10}`);
  await compare("a drain of one call", 200, orgs, drain(1));
  await compare("a drain of 100 calls", 20, orgs, drain(100));
  await compare("a refresh", 100, orgs, ({ orgId }) => refreshOrg(orgId));
  for (const { orgId, drained } of orgs) {
    const [{ spent }] = await stack.sql(
      "select spent::integer from packs where org_id = $1 and remaining > 0 order by expires_at limit 1",
      [orgId],
    );
    if (spent !== drained) throw new Error(`The first pack paid for ${spent} of ${drained} calls`);
  }
}

// can() and consume(), called in this process as a route would call them.
import { setTimeout as sleep } from "node:timers/promises";
import { redis } from "@/lib/clients/redis";
import { can, consume, refreshOrg } from "@/lib/entitlements";
import { newCall } from "@/lib/entitlements/new-call";
import { getCached } from "@/lib/entitlements/snapshot-cache";
import { debit } from "@/lib/metering/calls";
import { outboxKey } from "@/lib/metering/keys";
import type { TestStack } from "../support/test-stack";
import { floor, pipelinedReadIncrementExpire, readIncrementExpire } from "./baselines";
import { latencies, throughputs, timed, withNetwork } from "./measure";
import { ms, note, perSecond, spread, target } from "./report";
import { raisedOrg, seedOrgs } from "./seed";
import { counts } from "./traffic";

async function use(orgId: string) {
  if (!(await consume(orgId, "api_calls")).allowed) throw new Error("A call was refused");
}

export async function latency(stack: TestStack) {
  const { orgId } = await raisedOrg(stack, "pro");
  await redis().set("bench:floor", "1");
  const rivals = {
    floor,
    "can()": () => can(orgId, "export_csv"),
    "consume()": () => use(orgId),
    // What Redis and the trip cost, with none of the product's own work around them.
    "its script alone": () =>
      debit(orgId, newCall("api_calls"), { digest: getCached(orgId)?.digest, mustMatch: false }),
    "read-increment-expire": () => readIncrementExpire(orgId),
  };
  function report(times, when: string) {
    for (const name of Object.keys(rivals)) note(`${name}${when}`, spread(times[name]));
    for (const name of ["can()", "consume()"])
      target(`${name}${when}: p50 against the floor`, times[name].p50 / times.floor.p50, { atMost: 1.3 });
  }
  report(await latencies(rivals, 3_000), "");
  report(await withNetwork(stack, () => latencies(rivals, 100)), ", +10 ms");
}

/** Waits for the drains that the calls themselves have started. */
export async function drained(orgIds: string[]) {
  while ((await redis().exists(...orgIds.map(outboxKey))) > 0) await sleep(100);
}

/** Milliseconds so far in which Redis ran scripts, and Postgres statements. Of the rivals, only ours causes either. */
async function serverTime(stack: TestStack) {
  const [{ active_time }] = await stack.sql(
    "select active_time from pg_stat_database where datname = current_database()",
  );
  return { script: (await counts(stack)).scriptMs, ledger: Number(active_time) };
}

export async function throughput(stack: TestStack) {
  const all = await seedOrgs(stack, 1_000);
  const pipelined = pipelinedReadIncrementExpire(stack.env);
  for (const orgIds of [all.slice(0, 1), all]) {
    const what = orgIds.length === 1 ? "one org" : "1,000 orgs";
    const pick = (turn) => orgIds[turn % orgIds.length];
    let [calls, lag] = [0, 0];
    const rivals = {
      ours: (turn) => use(pick(turn)).then(() => calls++),
      common: (turn) => readIncrementExpire(pick(turn)),
      pipelined: (turn) => pipelined(pick(turn)),
    };
    const total = async () =>
      Number(
        (await stack.sql("select sum(used) from usage_totals where org_id::text like '00000000-%'"))[0].sum,
      );
    const before = await total();
    const turns = {
      // So that no refresh falls inside our turn.
      async prepare(name) {
        for (let n = 0; name === "ours" && n < orgIds.length; n += 8)
          await Promise.all(orgIds.slice(n, n + 8).map(refreshOrg));
      },
      async finish() {
        lag = Math.max(lag, await timed(() => drained(orgIds)));
      },
    };
    const idle = await serverTime(stack);
    const rates = await throughputs(rivals, 2, turns);
    const [busy, callsSoFar] = [await serverTime(stack), calls];
    const remote = await withNetwork(stack, () =>
      throughputs({ ours: rivals.ours, pipelined: rivals.pipelined }, 2, turns),
    );
    if ((await total()) - before !== calls)
      throw new Error("The ledger does not have every call exactly once");
    note(`${what}: read-increment-expire`, perSecond(rates.common));
    for (const [when, { ours, pipelined }] of [
      ["", rates],
      [", +10 ms", remote],
    ]) {
      note(`${what}${when}: auto-pipelined`, perSecond(pipelined));
      note(`${what}${when}: consume(), with its drains`, perSecond(ours));
      target(`${what}${when}: against auto-pipelined`, ours.rate / pipelined.rate, { atLeast: 1 });
    }
    const [script, ledger] = ["script", "ledger"].map((name) => ms((busy[name] - idle[name]) / callsSoFar));
    note(
      `${what}: consume()'s time in the servers`,
      `${script} in Lua, ${ledger} in Postgres, for each call`,
    );
    note(`${what}: longest wait for the ledger`, ms(lag));
  }
}

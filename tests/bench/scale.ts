// Two stacks side by side, one ten times the size of the other.
import { Redis } from "@upstash/redis";
import { multiply } from "../billing/reconcile-crowd";
import { bearer, call } from "./http";
import { latencies } from "./measure";
import { startMeasuredStack } from "./memory";
import { note, spread, target } from "./report";
import { seededId, seedLedger, seedOrgs } from "./seed";
import { sweeps } from "./sweeps";

async function populate(stack, orgs: number) {
  const payer = await stack.org("pro");
  await stack.settle();
  await multiply(stack, [[payer, orgs / 100]]);
  await seedOrgs(stack, orgs);
  await seedLedger(stack, orgs);
  await stack.sql("checkpoint");
  const viewer = await stack.user();
  await stack.sql("insert into members (org_id, user_id, role) values ($1, $2, 'admin')", [
    seededId(1),
    viewer.id,
  ]);
  const { UPSTASH_REDIS_REST_URL: url, UPSTASH_REDIS_REST_TOKEN: token } = stack.env;
  return {
    stack,
    orgs,
    redis: new Redis({ url, token, enableTelemetry: false }),
    cookie: await stack.cookiesFor(viewer),
  };
}

function check({ stack }, n: number) {
  const headers = { ...bearer(stack.state.serviceToken), "content-type": "application/json" };
  const body = JSON.stringify({ capability: "api_calls", amount: 1 });
  return call(`${stack.state.appUrl}/api/v1/orgs/${seededId(n)}/usage`, headers, { body });
}

export async function scale(orgs: number) {
  const stacks = [];
  try {
    for (let n = 0; n < 2; n++) stacks.push(await startMeasuredStack());
    const [small, large] = await Promise.all([populate(stacks[0], orgs), populate(stacks[1], orgs * 10)]);
    note("orgs", `${small.orgs} against ${large.orgs}, with 100 ledger rows each; 1% pay`);
    const [{ size }] = await large.stack.sql(
      "select pg_size_pretty(pg_total_relation_size('usage_ledger')) as size",
    );
    note("the larger ledger, with its indexes", size);

    async function compare(what: string, samples: number, work) {
      const times = await latencies(
        { small: (turn) => work(small, turn), large: (turn) => work(large, turn) },
        samples,
      );
      note(what, `${spread(times.small)}; at ten times, ${spread(times.large)}`);
      target(`${what}: p50 at ten times the size`, times.large.p50 / times.small.p50, { atMost: 1.2 });
    }
    await compare("a warm check", 600, (size) => check(size, 1));
    // Spread over the whole table, and never the same org twice, so Redis has never seen it.
    await compare("a cold check", 200, (size, turn) => check(size, 2 + Math.floor((turn * size.orgs) / 251)));
    await compare("the usage page", 80, ({ stack, cookie }) =>
      call(`${stack.state.appUrl}/usage`, { cookie }),
    );
    await sweeps(small, large);
  } finally {
    await Promise.all(stacks.map((stack) => stack.stop()));
  }
}

// The whole app, over HTTP, under more load than it can take.
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { refreshOrg } from "@/lib/entitlements";
import { serviceApi } from "../support/service-api";
import type { TestStack } from "../support/test-stack";
import { HIGH } from "./baselines";
import { drained } from "./checks";
import { bearer, call, send } from "./http";
import { percentile, ROUNDS, throughputs, withNetwork } from "./measure";
import { refusedPings } from "./refusals";
import { ms, note, perSecond, target } from "./report";
import { raisedOrg } from "./seed";

const ORGS = 20;
const IN_FLIGHT = [64, 256, 1_024];
const [SETTLE_MS, MEASURE_MS] = [3_000, 5_000];
const [HANG_MS, RECOVER_MS, WATCH_MS] = [2_000, 5_000, 10_000];

type Reply = { sent: number; ended: number; status: number; retryAfter: number };
type Ping = () => Promise<Reply>;

export async function overload(stack: TestStack) {
  const url = `${stack.state.appUrl}/api/v1/ping`;
  // Half have a hard limit, and half a soft one, which is served while Redis is down.
  const accounts = [];
  for (let n = 0; n < ORGS; n++) {
    accounts.push(await raisedOrg(stack, "pro"));
    if (n % 2) await serviceApi(stack).override(accounts[n].orgId, "api_calls", { limit: HIGH, soft: true });
  }
  const orgIds = accounts.map(({ orgId }) => orgId);
  let [turn, allowed] = [0, 0];
  const ping: Ping = async () => {
    const sent = performance.now();
    const reply = await send(url, bearer(accounts[turn++ % ORGS].apiKey)).catch(() => undefined);
    if (reply?.statusCode === 200) allowed++;
    const retryAfter = Number(reply?.headers["retry-after"] ?? 0);
    return { sent, ended: performance.now(), status: reply?.statusCode ?? 0, retryAfter };
  };

  // A busy Node.js accepts one connection a turn. A host's proxy keeps its connections open, and so do we.
  await Promise.all(Array.from({ length: 2_048 }, () => send(`${stack.state.appUrl}/robots.txt`)));
  await atOnce(stack, ping, 64);
  await underLoad(stack, ping, orgIds, "");
  await withNetwork(stack, () => underLoad(stack, ping, orgIds, ", +10 ms"));

  await drained(orgIds);
  const [{ used }] = await stack.sql("select sum(used) as used from usage_totals where org_id = any ($1)", [
    orgIds,
  ]);
  target(
    "calls charged but not allowed, or the reverse",
    Math.abs(Number(used) - allowed),
    { atMost: 0 },
    "",
  );

  const floods = {
    "a 200": () => call(url, bearer(accounts[0].apiKey)),
    ...(await refusedPings(stack, url)),
  };
  // These differ by less than a machine's speed can drift, so they take many short turns.
  const rates = await throughputs(floods, 1, { finish: () => drained(orgIds), rounds: 11 });
  const cpu = ({ here, elsewhere }) => here + elsewhere;
  for (const name of Object.keys(floods)) note(`one org, 64 in flight: ${name}`, perSecond(rates[name]));
  for (const name of ["a 429", "a 402"])
    target(`${name}: CPU against a 200's`, cpu(rates[name]) / cpu(rates["a 200"]), { atMost: 1 });
}

async function underLoad(stack: TestStack, ping: Ping, orgIds: string[], when: string) {
  const turns = [];
  for (let round = 0; round < ROUNDS; round++) {
    // So that no refresh falls inside a round, which is shorter than a snapshot's 30 s.
    for (const orgId of orgIds) await refreshOrg(orgId);
    for (const clients of IN_FLIGHT) turns.push(await atOnce(stack, ping, clients));
  }
  const levels = IN_FLIGHT.map(
    (clients) =>
      turns.filter((turn) => turn.clients === clients).sort((a, b) => a.goodput - b.goodput)[
        (ROUNDS - 1) / 2
      ],
  );
  // These wait as Retry-After says. Those above call again at once, which is the worst that a client can do.
  levels.push(await atOnce(stack, ping, 2_048, { patient: true }));
  for (const { clients, goodput, p50, shed, postgres } of levels) {
    const load = `${postgres.toFixed(1)} requests a second to Postgres`;
    note(
      `${clients} in flight${when}`,
      `${Math.round(goodput)} a second, p50 ${ms(p50)}; ${shed.length} shed; ${load}`,
    );
  }
  const peak = levels.toSorted((a, b) => b.goodput - a.goodput)[0];
  const [lightest, , crowded, beyond] = levels;
  target(`1,024 in flight${when}: goodput against the peak`, crowded.goodput / peak.goodput, {
    atLeast: 0.8,
  });
  // A drain's one request may fall on either side of the start or the end of a measurement.
  const mostPostgres = lightest.postgres + (2 * 1_000) / MEASURE_MS;
  target(
    `1,024 in flight${when}: Postgres's requests a second`,
    crowded.postgres,
    { atMost: Number(mostPostgres.toFixed(1)) },
    "",
  );
  note(`2,048 in flight${when}: goodput against the peak`, `${(beyond.goodput / peak.goodput).toFixed(2)} ×`);
  const shed = [...turns, beyond].flatMap((level) => level.shed);
  const unexplained = shed.filter(({ status, retryAfter }) => status !== 503 || !retryAfter);
  target(`failures${when} that are no 503 with Retry-After`, unexplained.length, { atMost: 0 }, "");
  target(`a shed call${when}: p50 against a served one's`, median(beyond.shed) / beyond.p50, {
    atMost: 0.25,
  });
  await hang(stack, ping, 0.6 * peak.goodput, when);
}

const median = (replies: Reply[]) =>
  percentile(
    replies.map(({ sent, ended }) => ended - sent),
    0.5,
  );

/** Each of `clients` calls again when its last call has ended. */
async function atOnce(stack: TestStack, ping: Ping, clients: number, { patient = false } = {}) {
  const replies: Reply[] = [];
  const stop = new AbortController();
  async function client() {
    while (!stop.signal.aborted) {
      const reply = await ping();
      replies.push(reply);
      if (patient && reply.retryAfter)
        await sleep(reply.retryAfter * 1_000, undefined, { signal: stop.signal }).catch(() => {});
    }
  }
  setMaxListeners(0, stop.signal);
  const running = Promise.all(Array.from({ length: clients }, client));
  await sleep(SETTLE_MS);
  const [before, start] = [await stack.requests(), performance.now()];
  await sleep(MEASURE_MS);
  const [after, end] = [await stack.requests(), performance.now()];
  stop.abort();
  await running;
  const measured = replies.filter(({ ended }) => ended >= start && ended < end);
  const served = measured.filter(({ status }) => status === 200);
  return {
    clients,
    goodput: (served.length / (end - start)) * 1_000,
    p50: median(served),
    shed: measured.filter(({ status }) => status !== 200),
    postgres: ((after.postgres - before.postgres) / (end - start)) * 1_000,
  };
}

/** Calls arrive at a steady `rate`, whatever becomes of the earlier ones. */
async function hang(stack: TestStack, ping: Ping, rate: number, when: string) {
  const pending: Promise<Reply>[] = [];
  const start = performance.now();
  const arrivals = setInterval(() => {
    while (pending.length < ((performance.now() - start) * rate) / 1_000) pending.push(ping());
  }, 5);
  await sleep(2_000);
  const before = await stack.requests();
  await stack.fault("redis", "hang");
  await sleep(HANG_MS);
  await stack.fault("redis", when ? "slow" : "ok");
  const ended = performance.now();
  await sleep(RECOVER_MS);
  const postgres = (await stack.requests()).postgres - before.postgres;
  await sleep(WATCH_MS);
  clearInterval(arrivals);

  const failed = (await Promise.all(pending)).filter(({ status }) => status !== 200);
  const last = Math.max(...failed.map((reply) => reply.ended - ended), 0);
  note(
    `Redis hangs for 2 s at ${Math.round(rate)} a second${when}`,
    `${failed.length} failed, the last ${ms(last)} after it ended; ${postgres} requests to Postgres in those 7 s`,
  );
  const late = failed.filter((reply) => reply.ended > ended + RECOVER_MS);
  target(`failures${when} from 5 s after the hang`, late.length, { atMost: 0 }, "");
}

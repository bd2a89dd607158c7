// Metered calls. Each try is recorded with what its caller was told, and judged when the round is over.
import { setTimeout as sleep } from "node:timers/promises";
import type { Spender } from "./model";
import type { Round } from "./round";
import { PACK, PLANS } from "./terms";
import type { Org } from "./world";

export type Call = { org: Org; amount: number; key?: string; spender?: Spender };

/** `full` is the refusal of the meter or a budget. `refused` is any other, `failed` is a 503, and `unknown` got no answer. */
export type Outcome = "admitted" | "full" | "refused" | "failed" | "unknown";
export type Try = Call & {
  what: string;
  outcome: Outcome;
  sent: number;
  answered: number;
  used?: number;
  /** Whose budget refused it. */
  budget?: Spender;
  /** Whether its 503 was for load, and not for an outage. */
  shed: boolean;
};

/** One of what a run counts as its operations, or `size` of them sent at once. */
export type Operation = { size: number; run: () => Promise<unknown> };

type Reply = {
  status: number;
  body?: { code?: string; capability?: string; used?: number; id?: string; detail?: string };
};

const PAUSE_MS = 40;

const isShed = (body: Reply["body"]) => /too busy/.test(body?.detail);

export function outcomeOf({ status, body }: Reply): Outcome {
  if (status === 0) return "unknown";
  if (status < 300) return "admitted";
  if (status >= 500) return "failed";
  return status === 402 && body?.capability === "api_calls" ? "full" : "refused";
}

export async function record(
  round: Round,
  call: Call,
  what: string,
  send: () => Promise<Reply>,
  sent = performance.now(),
) {
  const reply = await send();
  const { status, body } = reply;
  const [outcome, used] = [outcomeOf(reply), body?.used];
  const budget = body?.code === "budget_reached" ? call.spender : undefined;
  const shed = status === 503 && isShed(body);
  round.tries.push({ ...call, what, outcome, sent, answered: performance.now(), used, budget, shed });
  round.world.note({
    [what]: call.amount,
    org: call.org.name,
    key: call.key,
    spender: call.spender,
    budget,
    sent: Math.round(sent),
    status,
    used,
  });
  const expected =
    [0, 200, 201, 402, 429, 503].includes(status) ||
    (what === "settle" && status === 404 && round.fault === "redis wiped");
  if (!expected) round.violations.push(`${call.org.name}: ${what} got ${status} ${JSON.stringify(body)}`);
  // Or quick refusals would use up a round's operations in a moment.
  if (status === 503) await sleep(PAUSE_MS);
  return reply;
}

export const post = ({ world }: Round, { org, amount, key, spender }: Call, route: string, more = {}) =>
  world.api(`/api/v1/orgs/${org.orgId}/${route}`, {
    body: { capability: "api_calls", amount, userId: spender && org.userId, ...more },
    headers: key ? { "Idempotency-Key": key } : {},
  });

/** As a careful client does with a request that is safe to repeat. */
export async function insist(round: Round, send: () => Promise<Reply>) {
  for (;;) {
    const reply = await send();
    if (reply.status !== 0 && reply.status !== 503) return reply;
    round.shaken = round.troubled = true;
    await sleep(200);
  }
}

/** Holds an estimate, then settles for less. */
async function hold(round: Round, estimate: Call, amount: number) {
  const { org } = estimate;
  const sent = performance.now();
  const held = await insist(round, () => post(round, estimate, "holds", { ttlSeconds: 3_600 }));
  if (held.status !== 201) return record(round, { org, amount: estimate.amount }, "hold", async () => held);
  round.of(org).held += estimate.amount;
  const settle = () => insist(round, () => post(round, { org, amount }, `holds/${held.body.id}/settle`));
  // A hold that a wipe seems to have lost may be in a drain that has yet to commit.
  const patiently = async () => {
    const reply = await settle();
    return reply.status === 404 ? sleep(3_000).then(settle) : reply;
  };
  // Its room was taken when it was reserved.
  await record(round, { org, amount }, "settle", patiently, sent);
}

export function grantPack(round: Round, org: Org, key: string): Operation {
  const amount = Math.ceil(org.model.limits.calls * 0.3);
  const send = () => post(round, { org, amount, key }, "packs", { reason: "Goodwill", actor: "chaos" });
  async function run() {
    const { status } = await insist(round, send);
    round.world.note({ grantPack: amount, org: org.name, status });
    org.granted += amount;
  }
  return { size: 1, run };
}

/** In a round, an org asks for about a tenth, a half or one and a half times what it can spend in a period. */
export function planCalls(round: Round, count: number): Operation[] {
  const { world, random } = round;
  const keyed = [...round.earlier];
  const appetites = new Map(world.orgs.map((org) => [org, random.pick([0.2, 0.2, 1, 3])]));
  return Array.from({ length: count }, (_, index) => {
    const org = random.pick(world.orgs);
    const { model } = org;
    const bought = model.packsLeft() + model.overageLeft() + (model.topUp ? 2 * PACK.units : 0);
    const scale = Math.min(model.limits.calls, PLANS.pro.calls) + model.rolled + bought;
    const amount = random.between(1, Math.ceil((appetites.get(org) * scale * world.orgs.length) / count));
    const spender = random.chance(0.25) ? "member" : undefined;
    const key = `${round.number}-${index}`;
    const spend = (call: Call) => () => record(round, call, "usage", () => post(round, call, "usage"));
    const roll = random.between(1, 100);
    let run: Operation["run"];
    if (roll <= 15 && keyed.length > 0) {
      // Half are of the last few calls, which may still be in flight.
      run = spend(random.pick(random.chance(0.5) ? keyed.slice(-8) : keyed));
    } else if (roll <= 40) {
      keyed.push({ org, amount, key, spender });
      run = spend(keyed.at(-1));
    } else if (roll <= 45) {
      const ping = () => world.api("/api/v1/ping", { token: org.apiKey });
      run = () => record(round, { org, amount: 1, spender: "key" }, "ping", ping);
    } else if (roll <= 46) {
      const real = random.between(1, amount);
      run = () => hold(round, { org, amount, key }, real);
    } else {
      run = spend({ org, amount, spender });
    }
    return { size: 1, run };
  });
}

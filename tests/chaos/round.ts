// A round is a burst of calls, with a fault and some billing in the middle of it, and then an audit.
import { setTimeout as sleep } from "node:timers/promises";
import type { Fault } from "@/local/faults";
import { audit } from "./audit";
import { type Intent, STORIES, type StoryName } from "./billing";
import type { Cast } from "./casting";
import { type Insert, planBurst } from "./counts";
import { FAULTS, judgeOutages } from "./faults";
import { type Ledger, rowOf } from "./ledger";
import type { Settings } from "./model";
import type { Random } from "./random";
import { type Call, grantPack, type Operation, planCalls, type Try } from "./traffic";
import { customerOf, deliverShuffled, FATES, type Fate, watchEvents } from "./webhooks";
import type { Org, World } from "./world";

const AT_ONCE = 16;
/** A call that took this long may have missed the deadline for Redis, and been answered from Postgres. */
const SLOW_MS = 1_200;

export type Script = {
  number: number;
  size: number;
  fault?: string;
  /** How many times the fault happens. */
  strikes: number;
  fate: Fate;
  cast: Cast;
};
/** Keys from the round before, to try again, and the rows that the ledger has for them. */
export type Carried = { earlier: Call[]; charged: Set<string>; forgotten: boolean };
type Part = {
  held: number;
  story?: StoryName;
  intent?: Intent | false;
  /** The price that the owner was shown, and what they chose outside Stripe. */
  shown?: number;
  settings?: Partial<Settings>;
};

export type Round = Script &
  Carried & {
    world: World;
    random: Random;
    startedAt: number;
    of(org: Org): Part;
    tries: Try[];
    inserts: Insert[];
    violations: string[];
    outages: { services: Fault["service"][]; from: number; to: number }[];
    /** Whether a counter may be wrong until its next refresh. */
    shaken: boolean;
    /** Whether a request failed or was slow, as one can with no fault on a busy machine. */
    troubled?: boolean;
    canSync: boolean;
    /** When it happened, and what the ledger had just before. */
    wipe?: { from: number; to: number; lag: number; drained: Ledger };
  };

async function plan(round: Round) {
  const { world, random } = round;
  const others: Operation[] = [];
  for (const org of round.cast.keys()) await world.signIn(org);
  const [first, second] = random.shuffle(
    world.orgs.filter(({ model }) => model.limits.plan !== "enterprise"),
  );
  for (const org of [first, second].filter(Boolean)) others.push(await planBurst(round, org, "projects"));
  others.push(await planBurst(round, random.pick(world.orgs), "invitations"));
  for (const org of world.orgs) {
    const { model } = org;
    const spent = model.remaining() < model.limits.calls / 20;
    if (spent && model.limits.hard && !model.topUp && random.chance(0.5))
      others.push(grantPack(round, org, `${round.number}`));
  }
  const operations = planCalls(round, Math.max(round.size - round.cast.size - sizeOf(others), 0));
  for (const other of others) operations.splice(random.between(0, operations.length), 0, other);
  return operations;
}

const sizeOf = (operations: Operation[]) => operations.reduce((total, { size }) => total + size, 0);

async function tell(round: Round, org: Org) {
  const part = round.of(org);
  let error: string;
  part.intent = await STORIES[part.story].play(round, org).catch((thrown) => {
    error = thrown.message;
    return undefined;
  });
  round.world.note({ story: part.story, org: org.name, intent: part.intent, settings: part.settings, error });
}

export async function playRound(world: World, random: Random, script: Script, carried: Carried) {
  const { stack, orgs } = world;
  const { fault, fate } = script;
  const parts = new Map<Org, Part>(orgs.map((org) => [org, { held: 0, story: script.cast.get(org) }]));
  const cast = [...script.cast.keys()];
  const round: Round = {
    ...script,
    ...carried,
    world,
    random,
    startedAt: Date.now(),
    of: (org) => parts.get(org),
    tries: [],
    inserts: [],
    violations: [],
    outages: [],
    shaken: carried.forgotten || /redis|postgres|app/.test(fault),
    canSync: !/stripe|postgres|app/.test(fault),
  };
  const operations = await plan(round);
  const size = sizeOf(operations) + cast.length;
  world.note({
    round: script.number,
    fault,
    fate,
    orgs: orgs.map(({ name, model }) => ({ name, ...model })),
  });

  const events = await watchEvents();
  const stripeRequests = world.stripeRelay.requests();
  await stack.fault("webhooks", FATES[fate]);
  const trouble: Promise<unknown>[] = [];
  let struck: Promise<unknown> = Promise.resolve();
  const strike = () => {
    world.note({ fault });
    return FAULTS[fault](round);
  };
  const at = (share: number, start: () => unknown) =>
    operations.splice(Math.floor(operations.length * share), 0, { size: 0, run: async () => void start() });
  // The billing starts with the first strike, or just after it.
  const [first, delay] = [random.between(10, 60) / 100, random.between(0, 300)];
  at(first, () => trouble.push(...cast.map((org) => sleep(delay).then(() => tell(round, org)))));
  for (let i = 0; i < script.strikes; i++) {
    at(first + ((1 - first) * i) / script.strikes, () => {
      struck = struck.then(strike);
    });
  }
  const work = async () => {
    while (operations.length > 0) await operations.shift().run();
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  await Promise.all([struck, ...trouble]);
  await stack.clearFaults();
  world.sabotage?.confirm();

  const failures = round.tries.filter(({ outcome }) => outcome === "failed" || outcome === "unknown");
  const failed = failures.length;
  // A few may miss a deadline on a busy machine, and any number may be shed.
  if (!round.shaken && failures.filter(({ shed }) => !shed).length > round.tries.length / 2)
    round.violations.push(`Promise 4: ${failed} calls failed while Redis and Postgres were up`);
  round.violations.push(...judgeOutages(round));
  if (cast.length === 0 && world.stripeRelay.requests() > stripeRequests)
    round.violations.push("Promise 4: Stripe was called while nobody was buying");
  round.troubled ||= failed > 0 || round.tries.some(({ sent, answered }) => answered - sent > SLOW_MS);
  round.shaken ||= round.troubled;

  if (fate === "shuffled") {
    // Another webhook would repair what an overtaken sync had got wrong.
    const overtaken = cast.find((org) => script.cast.get(org) === "overtake")?.books.customer;
    await deliverShuffled(
      world,
      random,
      (await events()).filter((event) => customerOf(event) !== overtaken),
    );
  }
  const { ledger, lost } = await audit(round);

  const fresh = round.tries.filter(({ key }) => key?.startsWith(`${script.number}-`));
  const earlier = [
    ...new Map(fresh.map(({ org, amount, key, spender }) => [key, { org, amount, key, spender }])).values(),
  ];
  earlier.sort((a, b) => a.key.localeCompare(b.key, "en"));
  const charged = new Set(earlier.map(rowOf).filter((row) => ledger.has(row)));
  return {
    round,
    size,
    lost,
    carried: { earlier, charged, forgotten: /redis|postgres|app/.test(fault) || round.troubled },
  };
}

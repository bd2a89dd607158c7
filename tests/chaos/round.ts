// A round is a burst of calls, with a fault and some billing in the middle of it, and then an audit.
import { setTimeout as sleep } from "node:timers/promises";
import type { Fault } from "@/local/faults";
import { audit } from "./audit";
import { type Intent, STORIES, type StoryName } from "./billing";
import { type Insert, planBurst } from "./counts";
import { FAULTS, judgeOutages } from "./faults";
import { type Ledger, rowOf } from "./ledger";
import { PLANS, type Plan } from "./model";
import type { Random } from "./random";
import { readStripe } from "./stripe";
import { type Call, grantPack, type Operation, planCalls, type Try } from "./traffic";
import { deliverShuffled, FATES, type Fate, watchEvents } from "./webhooks";
import type { Org, World } from "./world";

const AT_ONCE = 16;

export type Script = {
  number: number;
  size: number;
  fault?: string;
  /** How many times the fault happens. */
  strikes: number;
  fate: Fate;
  stories: StoryName[];
};
/** Keys from the round before, to try again, and the rows that the ledger has for them. */
export type Carried = { earlier: Call[]; charged: Set<string>; forgotten: boolean };
type Part = {
  planBefore: Plan;
  packsBefore: number;
  held: number;
  story?: StoryName;
  intent?: Intent;
  /** Whether a purchase started a new period in this round. */
  restarted?: boolean;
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
    canSync: boolean;
    /** When it happened, and what the ledger had just before. */
    wipe?: { from: number; to: number; drained: Ledger };
  };

async function plan(round: Round) {
  const { world, random } = round;
  const others: Operation[] = [];
  const cast: Org[] = [];
  for (const story of round.stories) {
    const org = random
      .shuffle(world.orgs)
      .find((each) => !cast.includes(each) && STORIES[story].suits(each.model));
    if (!org) continue;
    await world.signIn(org);
    round.of(org).story = story;
    cast.push(org);
  }
  const [first, second] = random.shuffle(world.orgs.filter(({ model }) => model.plan !== "enterprise"));
  for (const org of [first, second].filter(Boolean)) others.push(await planBurst(round, org, "projects"));
  others.push(await planBurst(round, random.pick(world.orgs), "invitations"));
  for (const org of world.orgs) {
    const { model } = org;
    const spent = model.allowanceLeft() + model.packsLeft() < PLANS[model.plan].calls / 20;
    if (spent && PLANS[model.plan].hard && random.chance(0.7))
      others.push(grantPack(round, org, `${round.number}`));
  }
  const operations = planCalls(round, Math.max(round.size - cast.length - sizeOf(others), 0));
  for (const other of others) operations.splice(random.between(0, operations.length), 0, other);
  return { operations, cast };
}

const sizeOf = (operations: Operation[]) => operations.reduce((total, { size }) => total + size, 0);

async function tell(round: Round, org: Org) {
  const part = round.of(org);
  let error: string;
  part.intent = await STORIES[part.story].play(round, org).catch((thrown) => {
    error = thrown.message;
    return undefined;
  });
  round.world.note({ story: part.story, org: org.name, intent: part.intent, error });
}

/** The model takes Stripe's word, which must be what the owner was told. */
async function followStripe(round: Round, org: Org) {
  const { bought, ...contract } = await readStripe(org);
  round.of(org).restarted = org.model.follow(contract);
  org.bought = bought;
  const actual = { plan: contract.plan, next: contract.next?.plan ?? null };
  for (const [what, wanted] of Object.entries(round.of(org).intent ?? {})) {
    if (actual[what] !== wanted)
      round.violations.push(`Promise 5, ${org.name}: Stripe's ${what} is ${actual[what]}, not ${wanted}`);
  }
}

export async function playRound(world: World, random: Random, script: Script, carried: Carried) {
  const { stack, orgs } = world;
  const { fault, fate } = script;
  const parts = new Map(
    orgs.map((org) => [org, { planBefore: org.model.plan, packsBefore: org.model.packsLeft(), held: 0 }]),
  );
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
  const { operations, cast } = await plan(round);
  const size = sizeOf(operations) + cast.length;
  world.note({ round: script, models: orgs.map(({ model }) => model) });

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

  const failed = round.tries.filter(({ outcome }) => outcome === "failed" || outcome === "unknown").length;
  // A few may miss a deadline on a busy machine.
  if (!round.shaken && failed > round.tries.length / 2)
    round.violations.push(`Promise 4: ${failed} calls failed while Redis and Postgres were up`);
  round.violations.push(...judgeOutages(round));
  if (cast.length === 0 && world.stripeRelay.requests() > stripeRequests)
    round.violations.push("Promise 4: Stripe was called while nobody was buying");
  round.shaken ||= failed > 0;

  if (fate === "shuffled" && !round.stories.includes("overtake"))
    await deliverShuffled(world, random, await events());
  for (const org of cast) await followStripe(round, org);
  for (const org of orgs) org.model.packs = org.granted + org.bought;
  const { ledger, lost } = await audit(round);

  const fresh = round.tries.filter(({ key }) => key?.startsWith(`${script.number}-`));
  const earlier = [...new Map(fresh.map(({ org, amount, key }) => [key, { org, amount, key }])).values()];
  earlier.sort((a, b) => a.key.localeCompare(b.key, "en"));
  const charged = new Set(earlier.map(rowOf).filter((row) => ledger.has(row)));
  return {
    round,
    size,
    lost,
    cast,
    carried: { earlier, charged, forgotten: /redis|postgres|app/.test(fault) || failed > 0 },
  };
}

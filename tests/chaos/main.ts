// npm run chaos. docs/simulation.md says what it does and checks.
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { ROOT } from "@/local/settings";
import { sharedBuild } from "../support/prepare";
import { startTestStack } from "../support/test-stack";
import { pricing } from "./catalog";
import { readFlags } from "./flags";
import { simulate, type Tally } from "./simulate";
import { createWorld, type World } from "./world";

/** The 31st, so that anchors meet short months. */
const START = "2031-01-31T09:30:00Z";
const STUCK_MS = 300_000;
const SHOWN = 10;
/** A run of this many rounds has time for every kind of effect, and fails if one never happened. */
const LONG_ROUNDS = 60;

const flags = readFlags();
const { seed, without } = flags;
process.env.LOCAL_BACKEND = "servers";
// Fixed now, so that an edit during the run does not start another build.
process.env.LOCAL_BUILD = await sharedBuild();
console.log(`Seed ${seed}${without ? `, without ${without}` : ""}`);

function keepHistory({ history, stack, apps }: World) {
  const folder = path.join(ROOT, ".chaos", `seed-${seed}${without ? `-without-${without}` : ""}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, "history.jsonl"), `${history.join("\n")}\n`);
  writeFileSync(path.join(folder, "violations.txt"), `${tally.violations.join("\n")}\n`);
  writeFileSync(path.join(folder, "apps.log"), [stack, ...apps].map((each) => each.output()).join("\n\n"));
  console.log(`The history is in ${path.relative(process.cwd(), folder)}`);
}

const tally: Tally = { rounds: 0, operations: 0, faults: 0, lost: 0, violations: [] };
const stack = await startTestStack({ startAt: START, pricing });
let world: World;
let broke = false;
try {
  world = await createWorld(stack, without);
  // The product's code in this process warns of each fault that it meets.
  console.warn = (warning) => world.note({ warning });
  await new Promise((resolve, reject) => {
    const stuck = setTimeout(() => reject(new Error("A round did not end in five minutes.")), STUCK_MS);
    simulate(world, flags, tally, () => stuck.refresh()).then(resolve, reject);
  });
} catch (error) {
  console.error("The simulation could not go on.", error);
  broke = true;
}
const { violations } = tally;
const effects = world?.effects.counts() ?? [];
console.log("What took effect:");
for (const { kind, count } of effects) console.log(`${String(count).padStart(6)} ${kind}`);
if (tally.rounds >= LONG_ROUNDS && violations.length === 0 && !broke)
  violations.push(
    ...effects.filter(({ count }) => count === 0).map(({ kind }) => `Coverage: there were no ${kind}`),
  );
for (const violation of violations.slice(0, SHOWN)) console.log(violation);
if (world && (broke || violations.length > 0)) keepHistory(world);
await stack.stop();

console.log(
  `Wipes lost ${tally.lost} units that were not yet drained. It took ${Math.round(process.uptime())} s.`,
);
console.log(
  `${tally.operations} operations, ${tally.faults} faults, ${violations.length} violations${broke ? ", unfinished" : ""}`,
);
process.exit(broke ? 2 : Math.min(violations.length, 1));

import type { StoryName } from "./billing";
import { casting, replaceLeaver } from "./casting";
import { MOVES, moveClock } from "./clock";
import { FAULTS } from "./faults";
import { deck, seeded } from "./random";
import { type Carried, playRound, type Script } from "./round";
import { DAY } from "./terms";
import { FATES, type Fate } from "./webhooks";
import type { World } from "./world";

/** What each org does in the second round, once it has some usage, so that even a short run reaches the slower stories. */
const OPENING: StoryName[] = [
  "startTrial",
  "buyLifetime",
  "capOverage",
  "startTopUp",
  "neglectCard",
  "goYearly",
  "addAddon",
  "overtake",
];
/** Rounds with no fault: one in which a sync is overtaken, and one in which nobody buys. */
const CALM = ["overtake", "quiet"];
const ROUND_SIZE = { least: 100, most: 1_250 };
const OPERATIONS_PER_STRIKE = 700;
const NOTHING: Carried = { earlier: [], charged: new Set(), forgotten: false };

const clockOffset = () => Date.now() - performance.now();

export type Tally = {
  rounds: number;
  operations: number;
  faults: number;
  lost: number;
  violations: string[];
};

/** Plays rounds until the operations are done or one has a violation, after which the model is worthless. */
export async function simulate(
  world: World,
  { seed, operations, rounds }: { seed: number; operations: number; rounds?: number },
  tally: Tally,
  onRound: () => void,
) {
  const cards = [...Object.keys(FAULTS), ...CALM];
  const nextCard = deck(seeded(seed, "faults"), cards);
  const castFor = casting(world);
  const nextFate = deck(seeded(seed, "webhooks"), Object.keys(FATES) as Fate[]);
  const nextMove = deck(seeded(seed, "clock"), MOVES);
  const size = rounds
    ? Math.ceil(operations / rounds)
    : Math.min(Math.max(Math.ceil(operations / (cards.length + 1)), ROUND_SIZE.least), ROUND_SIZE.most);

  let carried = NOTHING;
  for (let number = 1; tally.operations < operations && tally.violations.length === 0; number++) {
    const random = seeded(seed, number);
    const before = clockOffset();
    if (number > 1)
      tally.violations.push(...(await moveClock(world, random, number === 2 ? "days" : nextMove())));
    if (tally.violations.length > 0) return;
    const moved = clockOffset() - before;
    // A key is remembered for 24 hours, and a period may have ended.
    if (moved > 1_000) {
      carried = { ...NOTHING, forgotten: carried.forgotten && moved < DAY };
      await replaceLeaver(world);
    }

    const card = ["quiet", "overtake"][number - 1] ?? nextCard();
    const base = { number, size: Math.min(size, operations - tally.operations), strikes: 0 };
    // The allowance for lost usage is worked out for one wipe.
    const strikes = card === "redis wiped" ? 1 : Math.ceil(base.size / OPERATIONS_PER_STRIKE);
    const opening = new Map(OPENING.map((story, index) => [world.orgs[index], story]));
    const cast =
      card === "quiet"
        ? new Map()
        : castFor(random, number === 2 ? opening : card === "overtake" ? [card] : []);
    const script: Script = CALM.includes(card)
      ? { ...base, cast, fate: card === "quiet" ? "prompt" : "shuffled" }
      : { ...base, cast, fault: card, strikes, fate: nextFate() };
    const played = await playRound(world, random, script, carried);
    const { round, lost } = played;
    tally.rounds++;
    carried = played.carried;
    tally.operations += played.size;
    tally.faults += script.strikes + Number(script.fate !== "prompt" && cast.size > 0);
    tally.lost += lost;
    tally.violations.push(...round.violations.filter(world.heeds));

    const outcomes = ["admitted", "full", "refused", "failed", "unknown"].flatMap((outcome) => {
      const { length } = round.tries.filter((each) => each.outcome === outcome);
      return length > 0 ? [`${length} ${outcome}`] : [];
    });
    const stories = [...cast].map(([org, story]) => story + (round.of(org).intent ? "" : " (failed)"));
    const billing = cast.size > 0 ? `; ${stories.join(", ")}, webhooks ${script.fate}` : "";
    const day = new Date().toISOString().slice(0, 10);
    console.log(`${number}. ${day} ${script.fault ?? "no fault"}: ${outcomes.join(", ")}${billing}`);
    onRound();
  }
}

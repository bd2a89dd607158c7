// Compares what an org's callers were told with the ledger. Calls overlap, so each rule holds for any order.
import { type Ledger, rowOf } from "./ledger";
import { PLANS } from "./model";
import type { Round } from "./round";
import type { Try } from "./traffic";
import type { Org } from "./world";

/** Promise 9: a wipe may lose what was not yet drained, and that is no older than this. */
export const LOSS_WINDOW_MS = 5_000;

const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);
const unitsOf = (tries: Try[]) => sum(tries.map(({ amount }) => amount));

/** For the tries that share a row: how many must be charged, how many may be, and how many were admitted. */
function bounds({ wipe, charged }: Round, row: string, tries: Try[]) {
  const cap = (count: number) => (tries[0].key ? Math.min(count + had, 1) : count);
  const had = Number(charged.has(row));
  const admitted = tries.filter(({ outcome }) => outcome === "admitted");
  const unknown = tries.filter(({ outcome }) => outcome === "unknown");
  const most = cap(admitted.length + unknown.length);
  if (!wipe) return { had, least: cap(admitted.length), most, admitted: cap(admitted.length) };

  const early = (each: Try) => each.sent <= wipe.to;
  const old = admitted.filter(({ answered }) => answered < wipe.from - LOSS_WINDOW_MS).length;
  // A row that was drained may belong to a call that was refunded afterwards.
  const doubtful = tries.filter((each) => early(each) && !["admitted", "full"].includes(each.outcome));
  const drained = (wipe.drained.get(row)?.rows ?? 0) - doubtful.length;
  const least = cap(Math.max(old, drained) + admitted.filter((each) => !early(each)).length);
  return { had, least, most, admitted: cap(admitted.length) };
}

export function judgeUsage(round: Round, org: Org, ledger: Ledger, packsSpent: number) {
  const { model, name } = org;
  const { planBefore, packsBefore, held, restarted } = round.of(org);
  const tries = round.tries.filter((each) => each.org === org);
  const rows = new Map<string, Try[]>();
  for (const each of tries) rows.set(rowOf(each), [...(rows.get(rowOf(each)) ?? []), each]);

  const violations: string[] = [];
  const units = { charged: 0, admitted: 0, lost: 0, atRisk: 0 };
  for (const [row, same] of rows) {
    const [{ amount, key }] = same;
    const { had, least, most, admitted } = bounds(round, row, same);
    const found = ledger.get(row)?.rows ?? 0;
    const what = `${key ? `key ${key}` : `calls of ${amount}`} charged ${found} times`;
    if (found > most) violations.push(`Promise 3, ${name}: ${what}, expected at most ${most}`);
    if (found < least) violations.push(`Promise 9, ${name}: ${what}, expected at least ${least}`);
    units.charged += (found - had) * amount;
    units.admitted += (Math.max(admitted, found) - had) * amount;
    units.lost += Math.max(admitted - found, 0) * amount;
    units.atRisk += (most - least) * amount * Number(Boolean(round.wipe));
  }

  // What may have been on the counter for a while, and is not in the ledger. After a fault that includes retries.
  const passing = round.shaken
    ? held + unitsOf(tries.filter(({ outcome }) => outcome !== "full")) - units.charged
    : held + unitsOf(tries.filter(({ outcome }) => outcome === "refused"));

  // The plan or the packs may have changed at any moment in the round.
  const plans = [planBefore, model.plan];
  const allowances = plans.map((plan) => model.allowanceLeft(plan));
  if (restarted) allowances[1] = allowances[0] + PLANS[model.plan].calls;
  const room = plans.map((plan, i) => (PLANS[plan].hard ? allowances[i] : Number.POSITIVE_INFINITY));
  const mostRoom = Math.max(...room) + model.packsLeft();
  const leastRoom = Math.min(...room) + packsBefore;
  if (units.admitted - units.atRisk > mostRoom)
    violations.push(`Promise 2, ${name}: ${units.admitted} units were admitted with room for ${mostRoom}`);
  const turnedAway = tries.find(
    ({ outcome, amount }) => outcome === "full" && units.charged + passing + amount <= leastRoom,
  );
  if (turnedAway)
    violations.push(
      `Promise 3, ${name}: ${turnedAway.amount} refused, yet only ${units.charged} of ${leastRoom} were used`,
    );
  const mostUsed = model.used + units.charged + passing;
  // A retry is told what the first try was, which may be from an earlier round.
  const overstated = tries.find(
    (each) =>
      each.outcome === "admitted" &&
      each.used > mostUsed &&
      !round.earlier.some(({ key }) => key === each.key),
  );
  if (overstated)
    violations.push(`Promise 3, ${name}: a caller was told ${overstated.used} used, of at most ${mostUsed}`);

  const fromPacks = packsSpent - model.packsSpent;
  // Calls past a soft limit are free, so only a hard limit makes a pack pay.
  const least = Math.min(units.charged - Math.max(...room), packsBefore) - passing;
  const most = Math.min(Math.max(units.charged + passing - Math.min(...room), 0), model.packsLeft());
  if (fromPacks < least || fromPacks > most)
    violations.push(`Promise 3, ${name}: packs paid for ${fromPacks} units, expected ${least} to ${most}`);
  return { violations, ...units, fromPacks };
}

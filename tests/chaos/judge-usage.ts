// Compares what an org's callers were told with the ledger. Calls overlap, so each rule holds for any order.
import { type Ledger, rowOf } from "./ledger";
import { type Model, NO_USAGE, SPENDERS } from "./model";
import type { Receipt } from "./money";
import type { Round } from "./round";
import { MOST_ROLLED_OVER, NO_LIMIT, sum } from "./terms";
import type { Try } from "./traffic";
import type { Org } from "./world";

/** Promise 9: a wipe may lose what was not yet drained, and that is no older than this on an idle machine. */
export const LOSS_WINDOW_MS = 5_000;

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
  const old = admitted.filter(({ answered }) => answered < wipe.from - LOSS_WINDOW_MS - wipe.lag).length;
  // A row that was drained may belong to a call that was refunded afterwards.
  const doubtful = tries.filter((each) => early(each) && !["admitted", "full"].includes(each.outcome));
  const drained = (wipe.drained.get(row)?.rows ?? 0) - doubtful.length;
  const least = cap(Math.max(old, drained) + admitted.filter((each) => !early(each)).length);
  return { had, least, most, admitted: cap(admitted.length) };
}

/** Compares tries with the ledger, and adds up their units. */
function tally(round: Round, ledger: Ledger, tries: Try[], held: number) {
  const wrong: [number, string][] = [];
  const units = { charged: 0, admitted: 0, lost: 0, atRisk: 0 };
  const rows = new Map<string, Try[]>();
  for (const each of tries) rows.set(rowOf(each), [...(rows.get(rowOf(each)) ?? []), each]);
  for (const [row, same] of rows) {
    const [{ amount, key }] = same;
    const { had, least, most, admitted } = bounds(round, row, same);
    const found = ledger.get(row)?.rows ?? 0;
    const what = `${key ? `key ${key}` : `calls of ${amount}`} charged ${found} times`;
    if (found > most) wrong.push([3, `${what}, expected at most ${most}`]);
    if (found < least) wrong.push([9, `${what}, expected at least ${least}`]);
    units.charged += (found - had) * amount;
    units.admitted += (Math.max(admitted, found) - had) * amount;
    units.lost += Math.max(admitted - found, 0) * amount;
    units.atRisk += (most - least) * amount * Number(Boolean(round.wipe));
  }
  // What may have been on the counter for a while, and is not in the ledger. After a fault that includes retries.
  const passing = round.shaken
    ? held + unitsOf(tries.filter(({ outcome }) => outcome !== "full")) - units.charged
    : held + unitsOf(tries.filter(({ outcome }) => outcome === "refused"));
  return { ...units, passing, wrong };
}

type Range = { least: number; most: number };

/** Nothing is admitted past the most room that there was, or refused within the least. */
function judgeRoom(what: string, units: ReturnType<typeof tally>, refused: Try[], { least, most }: Range) {
  const { admitted, atRisk, charged, passing } = units;
  const turnedAway = refused.find(({ amount }) => charged + passing + amount <= least);
  return [
    admitted - atRisk > most && [2, `${what} admitted ${admitted} units with room for ${most}`],
    turnedAway && [3, `${what} refused ${turnedAway.amount}, yet only ${charged} of ${least} were used`],
  ];
}

/** `after` has the round's billing and none of its usage. `fromPacks` and `overage` are what Postgres says they paid for. */
type Outcome = { after: Model; restarted: boolean; fromPacks: number; overage: number };

export function judgeUsage(
  round: Round,
  org: Org,
  ledger: Ledger,
  { after, restarted, fromPacks, overage }: Outcome,
) {
  const { model: before } = org;
  const tries = round.tries.filter((each) => each.org === org);
  const full = tries.filter(({ outcome }) => outcome === "full");
  const units = tally(round, ledger, tries, round.of(org).held);
  const { charged, passing, wrong } = units;

  // The terms may have changed at any moment in the round, and a fresh period adds its room to the old one's.
  const range = (left: (model: Model) => number, fresh: number): Range => ({
    least: Math.min(left(before), left(after)),
    most: restarted ? left(before) + fresh : Math.max(left(before), left(after)),
  });
  // Calls past a soft limit are free, so only a hard limit makes a pack or pay-as-you-go pay.
  const allowance = range(
    (model) => (model.limits.hard ? model.allowanceLeft() : NO_LIMIT),
    after.limits.hard ? after.limits.calls + MOST_ROLLED_OVER : NO_LIMIT,
  );
  const packs = { least: before.packsLeft(), most: after.packsLeft() };
  const capped = range((model) => model.overageLeft(), after.overageAllowed());
  const room = {
    least: allowance.least + packs.least + capped.least,
    most: allowance.most + packs.most + capped.most,
  };

  /** A source pays for what those before it have left, up to what it has. */
  function judgeShare(what: string, paid: number, own: Range, earlier: Range) {
    const least = Math.min(charged - earlier.most, own.least) - passing;
    const most = Math.min(Math.max(charged + passing - earlier.least, 0), own.most);
    return (
      (paid < least || paid > most) && [3, `${what} paid for ${paid} units, expected ${least} to ${most}`]
    );
  }

  const usage = { ...NO_USAGE, used: charged, fromPacks, overage };
  const budgets = SPENDERS.flatMap((spender) => {
    const own = tally(
      round,
      ledger,
      tries.filter((each) => each.spender === spender),
      0,
    );
    usage[spender] = own.charged;
    const left = (model: Model) => Math.max(model.budgets[spender] - model.period[spender], 0);
    const refused = full.filter(({ budget }) => budget === spender);
    return judgeRoom(`the ${spender}'s budget`, own, refused, range(left, after.budgets[spender]));
  });

  const mostUsed = before.period.used + charged + passing;
  // With no hard limit, a call that gives up on Redis goes to the ledger. If Redis applied it too, it shows twice for a while.
  const twice = round.shaken && !(before.limits.hard && after.limits.hard) ? units.admitted : 0;
  // A retry is told what the first try was, which may be from an earlier round.
  const overstated = tries.find(
    (each) =>
      each.outcome === "admitted" &&
      each.used > mostUsed + twice &&
      !round.earlier.some(({ key }) => key === each.key),
  );
  const violations = [
    ...wrong,
    ...judgeRoom(
      "the meter",
      units,
      full.filter(({ budget }) => !budget),
      room,
    ),
    ...budgets,
    overstated && [3, `a caller was told ${overstated.used} used, of at most ${mostUsed}`],
    judgeShare("packs", fromPacks, packs, allowance),
    judgeShare("pay-as-you-go", overage, capped, {
      least: allowance.least + packs.least,
      most: allowance.most + packs.most,
    }),
  ]
    .filter(Boolean)
    .map(([promise, says]) => `Promise ${promise}, ${org.name}: ${says}`);
  return { violations, charged: usage, lost: units.lost };
}

/** From what callers were told, and nothing else. A key counts once. */
export function receiptOf(round: Round, org: Org, tries: Try[]): Receipt {
  const unitsIf = (outcomes: Try["outcome"][]) =>
    unitsOf([
      ...new Map(
        tries.filter(({ outcome }) => outcomes.includes(outcome)).map((each) => [each.key ?? each, each]),
      ).values(),
    ]);
  return {
    from: round.startedAt,
    to: Date.now(),
    allowed: unitsIf(["admitted", "unknown"]),
    asked: unitsIf(["admitted", "unknown", "refused", "failed"]),
    changed: Boolean(round.of(org).story),
  };
}

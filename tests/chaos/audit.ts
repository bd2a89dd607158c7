// When the faults are over, the product must come to agree with the model.
import { setTimeout as sleep } from "node:timers/promises";
import { factsOf } from "./billing";
import { type Books, readBooks } from "./books";
import { contractOf, paidTopUps } from "./contract";
import { judgeCount } from "./counts";
import { judgeOrg, packsOf } from "./judge-org";
import { judgeUsage, receiptOf } from "./judge-usage";
import { type Ledger, readLedger, usageSinceFreshStart } from "./ledger";
import { type Model, NO_USAGE, type Usage } from "./model";
import { monthOwed } from "./money";
import type { Round } from "./round";
import { sum } from "./terms";
import { insist, post } from "./traffic";
import type { Org } from "./world";

/** A snapshot that missed an update is read again after 30 s. */
export const HEAL_SECONDS = 31;
/** An app sends what it could not write during an outage again after 2 s. */
export const LOOKS = 6;
export const LOOK_AGAIN_MS = 1_000;

const TOTALS = `select
  (select coalesce(sum(used), 0) from usage_totals where org_id = $1) as total,
  (select coalesce(sum(amount), 0) from packs where org_id = $1) as packs,
  (select coalesce(sum(spent), 0) from packs where org_id = $1) as spent,
  (select coalesce(sum(units), 0) from usage_funding where org_id = $1 and overage_period_id is not null)
    + (select coalesce(sum(pruned_units), 0) from overage_periods where org_id = $1) as overage,
  (select coalesce(sum(used), 0) from counts where org_id = $1 and capability = 'projects')
    - (select count(*) from projects where org_id = $1) as miscount,
  (select count(*) from grants where org_id = $1 and id::text not in (
    select new_value ->> 'id' from audit_log where org_id = $1 and subject = 'grants' and cause not like 'transaction:%'
      and (new_value ->> 'revoked_at' is null) = (grants.revoked_at is null) and new_value ->> 'id' is not null
  )) as unaudited`;

/** What Stripe says must be what the owner was told, and at no more than the price that they were shown. */
function brokenWord(round: Round, org: Org, after: Model, books: Books) {
  const { intent, shown } = round.of(org);
  const facts = factsOf(after);
  const others = [...org.books.charges, ...paidTopUps(books)].map(({ payment }) => payment);
  const taken = sum(
    books.charges.filter(({ payment }) => !others.includes(payment)).map(({ amount }) => amount),
  );
  return [
    ...Object.entries(intent || {})
      .filter(([what, wanted]) => facts[what] !== wanted)
      .map(([what, wanted]) => `Promise 5, ${org.name}: Stripe's ${what} is ${facts[what]}, not ${wanted}`),
    taken > shown && `Promise 6, ${org.name}: was shown ${shown}, and charged ${taken}`,
  ];
}

async function lookAt(round: Round, org: Org, books: Books, ledger: Ledger) {
  const { world } = round;
  const { name, model: before } = org;
  const { story, settings } = round.of(org);
  const [row] = await world.stack.sql(TOTALS, [org.orgId]);
  const { total, packs, spent, overage, miscount, unaudited } = Object.fromEntries(
    Object.entries(row).map(([column, value]) => [column, Number(value)]),
  );
  const after = Object.assign(before.copy(), settings, { packs: packsOf(org, books) });
  const freshStart = after.follow(contractOf(books), Date.now());
  const funded = { fromPacks: spent - before.packsSpent, overage: overage - before.overageEver };
  const usage = judgeUsage(round, org, ledger, { after, restarted: Boolean(freshStart), ...funded });
  if (freshStart) {
    const { monthsOverage, ...since } = await usageSinceFreshStart(round, org);
    const parts = Object.keys(NO_USAGE).map((part) => [part, usage.charged[part] - since[part]]);
    after.charge(Object.fromEntries(parts) as Usage);
    after.startPeriod(freshStart);
    after.charge(since);
    after.lateOverage = monthsOverage - since.overage;
  } else after.charge(usage.charged);

  const tries = round.tries.filter((each) => each.org === org);
  const played = { receipt: receiptOf(round, org, tries), tries, story, topUp: settings?.topUp };
  const judged = await judgeOrg(world, org, after, books, played);
  const read = story && (await org.session.supabase.from("audit_log").select("id").limit(1));
  const violations = [
    ...judged.violations,
    ...usage.violations,
    ...brokenWord(round, org, after, books),
    ...(await judgeCount(round, org, after, "projects")),
    ...(await judgeCount(round, org, after, "invitations")),
    total !== after.usedEver && `Promise 3, ${name}: totals say ${total}, expected ${after.usedEver}`,
    packs !== after.packs && `Promise 5, ${name}: packs of ${packs}, expected ${after.packs}`,
    miscount && `Promise 2, ${name}: the counter of projects is off by ${miscount}`,
    unaudited && `Promise 10, ${name}: ${unaudited} grants lack an audit row with a cause`,
    read &&
      read.data?.length !== Number(after.limits.auditLog) &&
      `Promise 11, ${name}: on ${after.limits.plan}, Supabase gave its owner ${read.data?.length} audit rows`,
  ].filter(Boolean);
  return { violations, accept: judged.accept, lost: usage.lost };
}

/** What the API says is left of a paid month must be there to take. A hold takes it, and gives it back. */
async function claimPaidMonth(round: Round, org: Org) {
  const month = monthOwed(org.books, org.memory, Date.now());
  if (!(month?.owed > 0)) return;
  const call = { org, amount: month.owed, key: `month-${round.number}` };
  const held = await insist(round, () => post(round, call, "holds", { ttlSeconds: 3_600 }));
  if (held.status === 201)
    await insist(round, () => post(round, { org, amount: 0 }, `holds/${held.body.id}/settle`));
  else
    round.violations.push(
      `Every month, ${org.name}: ${month.name} is owed ${month.owed} calls, which got ${held.status}`,
    );
}

/** After a round in which nothing went wrong, the counters must be exact with no time to heal. */
export async function audit(round: Round) {
  const { world } = round;
  const { stack, orgs } = world;
  for (let looks = 1; ; looks++) {
    // Only reconciliation makes up for a webhook that never comes.
    if (round.fate === "lost" && looks % 2) await world.reconcile();
    await world.settle();
    if (round.shaken) await stack.advance(HEAL_SECONDS);
    const [ledger, books] = await Promise.all([readLedger(round), readBooks(orgs)]);
    const verdicts = await Promise.all(orgs.map((org, index) => lookAt(round, org, books[index], ledger)));
    const violations = verdicts.flatMap((verdict) => verdict.violations).filter(world.heeds);
    if (violations.length === 0 || looks === LOOKS) {
      round.violations.push(...violations);
      for (const { accept } of verdicts) accept();
      await Promise.all(orgs.map((org) => claimPaidMonth(round, org)));
      return { ledger, lost: sum(verdicts.map(({ lost }) => lost)) };
    }
    world.note({ looks, violations });
    await sleep(LOOK_AGAIN_MS);
  }
}

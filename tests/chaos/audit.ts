// When the faults are over, the product must come to agree with the model.
import { setTimeout as sleep } from "node:timers/promises";
import { judgeCount } from "./counts";
import { judgeUsage } from "./judge-usage";
import { readLedger } from "./ledger";
import { type Model, PLANS } from "./model";
import type { Round } from "./round";
import type { Org, World } from "./world";

/** A snapshot that missed an update is read again after 30 s. */
const HEAL_SECONDS = 31;
/** An app sends what it could not write during an outage again after 2 s. */
const LOOKS = 6;
const LOOK_AGAIN_MS = 1_000;

const shown = (limit: number) => (Number.isFinite(limit) ? limit : "unlimited");

/** How the API's answer differs from the model's. */
export async function differences(world: World, { orgId, name }: Org, model: Model) {
  const { status, body } = await world.api(`/api/v1/orgs/${orgId}/entitlements`);
  if (status !== 200) return [`${name}: its entitlements got ${status}`];
  const { api_calls: meter, projects, seats, audit_log } = body.capabilities;
  const plan = PLANS[model.plan];
  return Object.entries({
    plan: [5, body.plan, model.plan],
    limits: [
      1,
      [meter.limit, projects.limit, seats.limit],
      [plan.calls, plan.projects, plan.seats].map(shown),
    ],
    audit_log: [1, audit_log.allowed, plan.auditLog],
    used: [3, meter.used, model.used],
    remaining: [2, meter.remaining, shown(model.allowanceLeft() + model.packsLeft())],
    resetsAt: [8, meter.resetsAt, new Date(model.resetsAt).toISOString()],
  })
    .filter(([, [, actual, expected]]) => String(actual) !== String(expected))
    .map(
      ([what, [promise, actual, expected]]) =>
        `Promise ${promise}, ${name}: ${what} is ${actual}, expected ${expected}`,
    );
}

const BOOKS = `select
  (select coalesce(sum(used), 0) from usage_totals where org_id = $1) as total,
  (select coalesce(sum(amount), 0) from packs where org_id = $1) as packs,
  (select coalesce(sum(spent), 0) from packs where org_id = $1) as spent,
  (select coalesce(sum(used), 0) from counts where org_id = $1 and capability = 'projects')
    - (select count(*) from projects where org_id = $1) as miscount,
  (select count(*) from grants where org_id = $1 and not exists (
    select from audit_log where org_id = $1 and subject = 'grants' and cause not like 'transaction:%'
      and new_value ->> 'id' = grants.id::text and (new_value ->> 'revoked_at' is null) = (revoked_at is null)
  )) as unaudited`;

/** Calls overlap a purchase, so only the ledger can say which came after it. None from an earlier round may count. */
async function sincePurchase({ world, startedAt }: Round, { orgId, model }: Org) {
  const [{ used, from_packs }] = await world.stack.sql(
    `select coalesce(sum(amount), 0) as used, coalesce(sum((
      select sum(units) from usage_funding where org_id = $1 and call_id = calls.id and source = 'pack'
    )), 0) as from_packs
    from usage_ledger calls where org_id = $1 and charged and held_until is null
      and period_start = $2::text::timestamptz and occurred_at >= $3::text::timestamptz`,
    [orgId, new Date(model.anchor).toISOString(), new Date(startedAt).toISOString()],
  );
  return { used: Number(used), fromPacks: Number(from_packs) };
}

async function look(round: Round) {
  const { world } = round;
  const ledger = await readLedger(round);
  const verdicts = world.orgs.map(async (org) => {
    const { name, orgId } = org;
    const [books] = await world.stack.sql(BOOKS, [orgId]);
    const usage = judgeUsage(round, org, ledger, Number(books.spent));
    const counts = [await judgeCount(round, org, "projects"), await judgeCount(round, org, "invitations")];
    const afterPurchase = round.of(org).restarted ? await sincePurchase(round, org) : undefined;
    const after: Model = Object.create(org.model);
    after.charge(usage.charged, usage.fromPacks, afterPurchase);
    const read = round.of(org).story && (await org.session.supabase.from("audit_log").select("id").limit(1));
    const violations = [
      ...usage.violations,
      ...counts.flatMap((count) => count.violations),
      ...(await differences(world, org, after)),
      Number(books.total) !== after.usedEver &&
        `Promise 3, ${name}: totals say ${books.total}, expected ${after.usedEver}`,
      Number(books.packs) !== after.packs &&
        `Promise 5, ${name}: packs of ${books.packs}, expected ${after.packs}`,
      Number(books.miscount) && `Promise 2, ${name}: the counter of projects is off by ${books.miscount}`,
      Number(books.unaudited) &&
        `Promise 10, ${name}: ${books.unaudited} grants lack an audit row with a cause`,
      read &&
        read.data?.length !== Number(PLANS[after.plan].auditLog) &&
        `Promise 11, ${name}: on ${after.plan}, Supabase gave its owner ${read.data?.length} audit rows`,
    ].filter(Boolean);
    function accept() {
      org.model.charge(usage.charged, usage.fromPacks, afterPurchase);
      for (const count of counts) count.accept();
    }
    return { violations, accept, lost: usage.lost };
  });
  return { ledger, verdicts: await Promise.all(verdicts) };
}

/** After a round in which nothing went wrong, the counters must be exact with no time to heal. */
export async function audit(round: Round) {
  const { stack } = round.world;
  for (let looks = 1; ; looks++) {
    await stack.settle();
    if (round.shaken) await stack.advance(HEAL_SECONDS);
    const { ledger, verdicts } = await look(round);
    const violations = verdicts.flatMap((verdict) => verdict.violations);
    if (violations.length === 0 || looks === LOOKS) {
      round.violations.push(...violations);
      for (const { accept } of verdicts) accept();
      return { ledger, lost: verdicts.reduce((total, { lost }) => total + lost, 0) };
    }
    round.world.note({ looks, violations });
    // Only reconciliation makes up for a webhook that never comes.
    if (round.fate === "lost" && violations.some((each) => each.startsWith("Promise 5")))
      await stack.job("reconcile");
    else await sleep(LOOK_AGAIN_MS);
  }
}

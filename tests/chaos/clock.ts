import { setTimeout as sleep } from "node:timers/promises";
import { HEAL_SECONDS, LOOK_AGAIN_MS, LOOKS } from "./audit";
import { type Books, readBooks } from "./books";
import { contractOf, overdue } from "./contract";
import { judgeOrg, packsOf, topUpsCost } from "./judge-org";
import type { Model } from "./model";
import type { Random } from "./random";
import { DAY, HOUR, NO_LIMIT, PACK } from "./terms";
import type { Org, World } from "./world";

export const MOVES = ["stay", "stay", "days", "days", "days", "deadline"] as const;

/** No round may span a deadline, or nothing could say on which side of it a call fell. */
const CLEAR_MS = 65 * 60_000;
/** An invitation's expiry is known only to within its round. */
const PAST_MS = 15 * 60_000;
/** From a renewal to Stripe's last retry, which cancels the subscription. */
const DUNNING_MS = HOUR + 21 * DAY;
const MINUTE = 60_000;

const TOP_UP_PUT_OFF = `select from top_ups where org_id = $1 and ended_at is null
  union all select from top_up_settings where org_id = $1 and problem = 'error'`;

/** After a day, a low balance must have been topped up, unless an earlier attempt met a fault. */
async function missedTopUp({ stack }: World, { orgId, name }: Org, model: Model, books: Books) {
  const { topUp, card, limits, running } = model;
  const balance = model.allowanceLeft() + model.packsLeft();
  const isDue =
    topUp &&
    running &&
    card === "good" &&
    limits.hard &&
    balance <= topUp.threshold &&
    topUpsCost(books, Date.now()) + PACK.price <= topUp.cap;
  if (!isDue || (await stack.sql(TOP_UP_PUT_OFF, [orgId])).length > 0) return [];
  return [`Promise 8, ${name}: ${balance} units are left, and no top-up was bought`];
}

async function look(world: World, topUpsHadADay: boolean) {
  const [now, allBooks] = [Date.now(), await readBooks(world.orgs)];
  return Promise.all(
    world.orgs.map(async (org, index) => {
      const [books, after] = [allBooks[index], org.model.copy()];
      const contract = contractOf(books);
      after.passTo(now, contract);
      after.packs = packsOf(org, books);
      const surprise =
        after.follow(contract, now) && `Promise 8, ${org.name}: Stripe started a period unannounced`;
      const { violations, accept } = await judgeOrg(world, org, after, books);
      const missed = topUpsHadADay ? await missedTopUp(world, org, after, books) : [];
      return { violations: [...violations, ...missed, surprise].filter(Boolean), accept };
    }),
  );
}

/** Moves the clock, and gives what is then wrong. Unattended, every job is stopped and every webhook is lost. */
async function step(world: World, wanted: number, unattended = false) {
  const { stack, orgs } = world;
  const start = Date.now();
  let target = wanted;
  for (const expiry of orgs.flatMap(({ model }) => [...model.invitations.values()]).sort())
    if (expiry <= target && target < expiry + PAST_MS) target = expiry + PAST_MS;
  world.note({ clock: new Date(target).toISOString(), unattended });
  if (unattended) {
    // It runs every 15 minutes, so it would have reported the last round's usage before the jobs stopped.
    await stack.job("report-overage");
    for (const service of ["jobs", "webhooks"] as const) await stack.fault(service, "down");
  }
  await stack.advance(Math.max(target - Date.now(), 0) / 1000);
  for (let looks = 1; ; looks++) {
    const verdicts = await look(world, !unattended && target - start >= DAY);
    const violations = verdicts.flatMap((each) => each.violations).filter(world.heeds);
    if (violations.length === 0 || looks === LOOKS) {
      for (const { accept } of verdicts) accept();
      await stack.clearFaults();
      return violations.map((each) => `After the clock moved: ${each}`);
    }
    world.note({ looks, violations });
    await sleep(LOOK_AGAIN_MS);
    // On a busy machine, a webhook or a refresh can miss its deadline.
    if (!unattended) await world.settle().then(() => stack.advance(HEAL_SECONDS));
  }
}

const invoicesOf = (orgs: Org[]) => orgs.flatMap(({ books }) => books.invoices);

/** When Stripe will first try to collect each of its drafts. */
const firstAttempts = (orgs: Org[]) =>
  invoicesOf(orgs).flatMap(({ attempts, nextAttemptAt }) => (attempts === 0 && nextAttemptAt) || []);

const lastRetries = (orgs: Org[]) =>
  overdue(invoicesOf(orgs)).flatMap(({ created, nextAttemptAt }) =>
    nextAttemptAt ? created + DUNNING_MS : [],
  );

/**
 * Stays, or moves the clock by days, or moves it unattended to just past the next reset or expiry. If Stripe gives up on
 * a renewal on the way, the clock mostly stops there, with that webhook lost, so that its invoice can still be paid.
 * Gives what is then wrong.
 */
export async function moveClock(world: World, random: Random, wanted: (typeof MOVES)[number]) {
  const { orgs } = world;
  const deadlines = () => orgs.flatMap(({ model }) => model.deadlines());
  const wrong: string[] = [];
  const goTo = async (time: number, unattended?: boolean) =>
    wrong.length === 0 && wrong.push(...(await step(world, time, unattended)));

  // Half of the moves stop within the grace period of a renewal that is about to fail.
  const doomed = orgs.flatMap(({ model }) =>
    model.card === "declined" && model.running && !model.running.lapsesAt
      ? (model.running.trialEndsAt ?? model.resetsAt)
      : [],
  );
  const inGrace = Math.min(...doomed) + random.between(DAY, 6 * DAY);
  const days = Math.min(
    Date.now() + random.between(2 * DAY, 20 * DAY),
    random.chance(0.5) ? inGrace : NO_LIMIT,
  );
  const givesUpAt = Math.min(...lastRetries(orgs));
  if (wanted === "deadline")
    await goTo(Math.min(...deadlines(), ...firstAttempts(orgs).map((time) => time - MINUTE)) + 1_000, true);
  else if (wanted === "days" && givesUpAt < days && random.chance(0.85)) {
    await goTo(givesUpAt - MINUTE);
    // If it also lost the news of another org's failed renewal, that org's grace period would not end on time.
    await goTo(givesUpAt + MINUTE, !firstAttempts(orgs).some((time) => time < givesUpAt + CLEAR_MS));
  } else if (wanted === "days") await goTo(days);

  while (wrong.length === 0) {
    const expiries = orgs.flatMap(({ model }) => [...model.invitations.values()]);
    const near = [...deadlines(), ...expiries, ...firstAttempts(orgs), ...lastRetries(orgs)].filter(
      (time) => time < Date.now() + CLEAR_MS,
    );
    if (near.length === 0) break;
    await goTo(Math.max(...near) + 1_000);
  }
  return wrong;
}

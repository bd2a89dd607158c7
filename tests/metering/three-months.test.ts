// The books are kept twice: by the product, and here, from what the mock model produced and what Stripe charged.
import { expect, test } from "vitest";
import { stripe } from "@/lib/clients/stripe";
import { budgetOf, consume, refund, setBudget } from "@/lib/entitlements";
import { chat } from "../ai/mock-model";
import { driftOf } from "../billing/shop";
import { DECLINED_CARD, GOOD_CARD, topUpsFor } from "../billing/top-up-buyer";
import { creditsTeam } from "../support/credits";
import { examplePricing, sellCredits } from "../support/example";
import { useStack } from "../support/stack";
import { by } from "../support/team";

const stack = useStack({
  quick: true,
  pricing: examplePricing(sellCredits),
  startAt: "2027-04-01T00:00:00Z",
});

const HOUR = 3_600;
const [PER_SEAT, MAX_ROLLOVER, PACK, CAP] = [5_000, 10_000, 2_000, 35_00];
const ENDINGS = ["finish", "abort", "finish", "fail", "finish", "finish", "abort"];
const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);

test("a team of five chats for three months: no limit, budget or cap is passed, and every credit is accounted for", async () => {
  const org = await creditsTeam(stack, "team");
  const { orgId } = org;
  const team = [org.user.id];
  while (team.length < 5) team.push((await org.join()).id);
  const [intern, ...staff] = team.toReversed();
  const budgetFor = (userId) => (userId === intern ? 1_500 : 12_000);
  for (const userId of [null, intern])
    await setBudget({
      orgId,
      capability: "credits",
      userId,
      limit: budgetFor(userId),
      reason: "Fair shares",
      by,
    });
  const topUps = topUpsFor(stack, org, "credits");
  await topUps.setTopUp({ pack: "credits_2k", threshold: 500, cap: CAP });
  const invoices = async (status) => (await topUps.invoices()).filter((invoice) => invoice.status === status);

  const books = { months: 1, spent: 0, expired: 0, rolledIn: 0, byMember: new Map() };
  const seen = { finish: 0, abort: 0, fail: 0, shortened: 0, budget_reached: 0, limit_reached: 0 };
  function charge(userId, units) {
    books.spent += units;
    books.byMember.set(userId, (books.byMember.get(userId) ?? 0) + units);
  }

  async function checkBooks() {
    await stack.settle();
    const paid = await invoices("paid");
    const granted = books.months * team.length * PER_SEAT + paid.length * PACK;
    const left = (await org.credits()).remaining;
    expect(books.spent + books.expired + left).toBe(granted);
    expect(sum(paid.map(({ total }) => total))).toBeLessThanOrEqual(CAP);
    for (const userId of team) {
      const used = books.byMember.get(userId) ?? 0;
      expect(used).toBeLessThanOrEqual(budgetFor(userId));
      expect(await budgetOf(orgId, "credits", { userId })).toMatchObject({ used });
    }
    return left;
  }

  let turn = 0;
  /** Each of these members has `each` chats at once, of about 600 credits. */
  function chats(members, each) {
    return members.flatMap((userId) =>
      Array.from({ length: each }, async () => {
        const end = ENDINGS[++turn % ENDINGS.length];
        const [input, output] = [20_000 + turn * 137, 60_000 + turn * 311];
        const { tokens, problem } = await chat({ orgId, userId }, { input, output, end });
        seen[problem?.code ?? end]++;
        if (!tokens) return;
        if (tokens.output < output) seen.shortened++;
        charge(userId, Math.ceil((2 * tokens.input + 8 * tokens.output) / 1_000));
      }),
    );
  }

  async function workday(members, each) {
    const images = members.map(async (userId, index) => {
      const decision = await consume(orgId, "credits", { action: "image", userId });
      if (index === 1) await refund(decision);
      else if (decision.allowed) charge(userId, 10);
    });
    await Promise.all([...chats(members, each), ...images]);
    return checkBooks();
  }

  /** With every job stopped. Returns what expired of the rollover, and what the cap cut from the allowance. */
  async function endMonth() {
    const used = sum([...books.byMember.values()]);
    const unused = Math.max(team.length * PER_SEAT - Math.max(used - books.rolledIn, 0), 0);
    const lost = {
      rollover: Math.max(books.rolledIn - used, 0),
      overCap: Math.max(unused - MAX_ROLLOVER, 0),
    };
    books.expired += lost.rollover + lost.overCap;
    books.rolledIn = unused - lost.overCap;
    books.months++;
    books.byMember.clear();
    await stack.fault("jobs", "down");
    await org.toReset(2 * HOUR);
    expect(sum(await org.lots())).toBe(books.rolledIn);
    await stack.clearFaults();
    await checkBooks();
    return lost;
  }

  // April: an ordinary month, in which the intern meets their budget.
  for (const _ of ["one day", "another"]) await workday(team, 2);
  await workday([intern], 4);
  expect(seen).toMatchObject({ limit_reached: 0 });
  expect(seen.budget_reached).toBeGreaterThan(0);
  expect((await endMonth()).overCap).toBeGreaterThan(0);

  // May: a quiet one, so some of April's credits expire.
  await workday(team, 1);
  expect((await endMonth()).rollover).toBeGreaterThan(0);
  expect(await topUps.invoices()).toEqual([]);

  // June: a launch. Redis is wiped while chats are under way.
  await workday(team, 3);
  const underWay = chats(staff, 3);
  await Promise.race(underWay);
  await stack.fault("redis", "wipe");
  await Promise.all(underWay);
  await checkBooks();

  // The card is declined, so the credits run out.
  await topUps.saveCard(DECLINED_CARD);
  while ((await workday(team, 3)) > 500) await stack.advance(HOUR);
  for (const hours of [2, 25, 48]) await stack.advance(hours * HOUR);
  await workday(team, 3);
  expect([(await invoices("void")).length, (await invoices("paid")).length]).toEqual([3, 0]);
  expect(await topUps.topUpMails()).toHaveLength(2);

  // A new card buys packs until a fourth would pass the cap.
  await topUps.saveCard(GOOD_CARD);
  for (let day = 0; day < 12 && (await workday(team, 2)) > 100; day++) await stack.advance(HOUR);
  expect(await invoices("paid")).toHaveLength(3);
  expect(await topUps.status()).toMatchObject({ paid: 30_00, capped: true });
  expect(await endMonth()).toEqual({ rollover: 0, overCap: 0 });

  for (const [what, times] of Object.entries(seen)) expect(times, what).toBeGreaterThan(0);
  const [ledger] = await stack.sql(
    `select (select sum(amount)::int from usage_ledger where org_id = $1 and charged and held_until is null) as charged,
       (select sum(used)::int from usage_by where org_id = $1 and user_id is not null and action is not null) as attributed,
       (select count(*)::int from usage_funding where org_id = $1 and source <> 'pack') as unfunded`,
    [orgId],
  );
  expect(ledger).toEqual({ charged: books.spent, attributed: books.spent, unfunded: 0 });
  const [subscription] = (await stripe().subscriptions.list({ customer: await topUps.customer() })).data;
  expect([subscription.status, subscription.items.data[0].quantity]).toEqual(["active", 5]);
  expect(await driftOf(org, true)).toEqual([]);
}, 300_000);

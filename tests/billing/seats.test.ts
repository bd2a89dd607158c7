import { beforeAll, expect, test } from "vitest";
import { confirmChange, currentSubscription, quoteChange } from "@/lib/billing";
import { publishCatalog } from "@/lib/billing/publish";
import { reconcile } from "@/lib/billing/reconcile";
import { parseCatalog } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { db } from "@/lib/clients/supabase";
import { deleteOrg } from "@/lib/orgs/delete";
import { acceptInvitation, invite } from "@/lib/orgs/invitations";
import { removeMember } from "@/lib/orgs/members";
import { pricing } from "../support/example";
import { useStack } from "../support/stack";
import { buyer, by, submit } from "./buyer";
import { changer, stripeBehaves } from "./changer";

const stack = useStack({ quick: true, startAt: "2027-04-01T00:00:00Z", endSubscriptions: true });
const DAY = 86_400;

beforeAll(async () => {
  const catalog = parseCatalog(structuredClone(pricing));
  const { entitlements } = catalog.plans.pro;
  catalog.plans.team = { name: "Team", price: { month: 12_00 }, perSeat: true, entitlements };
  await publishCatalog(catalog, by);
  // This process and the app's read the catalog again after 30 seconds.
  await stack.advance(31);
});

async function owner(plan) {
  const org = await buyer(stack, plan);
  const { orgId } = org;
  const [{ user_id: id }] = await stack.sql("select user_id from members where org_id = $1", [orgId]);
  return {
    ...org,
    user: { id, email: org.email },
    by,
    change: async (plan) => {
      const request = { plan, interval: "month" };
      return confirmChange({ orgId, request, ...(await quoteChange(orgId, request)), by });
    },
    /** Past the app, so that nothing tells Stripe. */
    slipIn: async () =>
      stack.sql("insert into members (org_id, user_id, role) values ($1, $2, 'member')", [
        orgId,
        (await stack.user()).id,
      ]),
    billed: async () => (await org.subscription()).items.data[0].quantity,
    synced: async () => (await currentSubscription(db(), orgId)).seats,
    totals: async () =>
      (await stripe().invoices.list({ customer: await org.customer() })).data
        .map(({ total }) => total)
        .reverse(),
  };
}

async function invited(org) {
  const user = await stack.user();
  await invite({ ...org, email: user.email, role: "member" });
  return { user, by, token: (await stack.mail(user.email)).at(-1).links[0].split("/").at(-1) };
}

test("the quantity follows members but not invitations, and the difference is on the next invoice", async () => {
  const org = await owner("free");
  await org.slipIn();
  await submit(await org.checkout("team"));
  await stack.settle();
  await stack.advance(15 * DAY);
  const guests = [await invited(org), await invited(org)];
  expect(await org.billed()).toBe(2);

  await Promise.all(guests.map(acceptInvitation));
  await expect.poll(org.synced).toBe(4);
  await removeMember({ ...org, memberId: guests[0].user.id });
  // A change that finds the last one still finishing is left to the job.
  await expect.poll(() => stack.job("follow-seats").then(org.synced)).toBe(3);
  expect((await org.entitlements()).capabilities.seats.limit).toBe(15);
  expect(await stack.sql("select quantity::int from paid_terms where key = 'team'")).toEqual([
    { quantity: 3 },
  ]);

  await stack.advance(16 * DAY);
  const [first, second] = await org.totals();
  expect(first).toBe(2 * 12_00);
  expect(second / 100).toBeCloseTo(3 * 12 + 12 / 2, 1);
});

test.each([
  ["a card", "4242 4242 4242 4242"],
  ["a bank debit", "000123456789"],
])("after a member has left, an upgrade by %s charges what was shown", async (_, card) => {
  const org = await changer(stack, "team");
  await org.useCard(card);
  const { id, items } = await org.subscription();
  // Billed for two with one member, as just after the other has left.
  const billed = [{ id: items.data[0].id, quantity: 2 }];
  await stripe().subscriptions.update(id, { items: billed, proration_behavior: "always_invoice" });
  await stack.advance(5 * DAY);
  await stack.job("follow-seats");
  expect(
    (await stripe().invoiceItems.list({ customer: await org.customer(), pending: true })).data,
  ).toHaveLength(2);

  const quote = await org.quote({ plan: "pro", interval: "month" });
  await org.confirm(quote);

  expect((await org.invoices())[0].amount_due).toBe(quote.dueNow);
});

test("what the team would pay decides what is an upgrade, and a scheduled change follows the team too", async () => {
  const [alone, pair, leaving] = [await owner("starter"), await owner("starter"), await owner("team")];
  await pair.slipIn();
  expect([await alone.change("team"), await pair.change("team")]).toEqual(["scheduled", "paid"]);
  expect(await pair.billed()).toBe(2);
  await leaving.slipIn();
  await stack.job("follow-seats");
  expect(await leaving.change("starter")).toBe("scheduled");

  await Promise.all([alone.slipIn(), leaving.slipIn()]);
  await stack.job("follow-seats");
  expect([await alone.billed(), await leaving.billed()]).toEqual([1, 3]);

  await stack.advance(31 * DAY);
  expect([await alone.plan(), await alone.billed()]).toEqual(["team", 2]);
  expect([await leaving.plan(), await leaving.billed()]).toEqual(["starter", 1]);
});

test("reconciliation repairs a quantity that is off either way, and a dry run does not", async () => {
  const [few, many] = [await owner("team"), await owner("team")];
  await stack.fault("webhooks", "down");
  await few.slipIn();
  const { id, items } = await many.subscription();
  await stripe().subscriptions.update(id, { items: [{ id: items.data[0].id, quantity: 9 }] });
  const run = (dryRun) => reconcile({ actor: "test", wait: async () => {}, dryRun });

  expect((await run(true)).results.filter(({ kind }) => kind === "seats")).toHaveLength(2);
  expect([await few.billed(), await many.billed()]).toEqual([1, 9]);

  await run(false);
  expect([await few.billed(), await many.billed()]).toEqual([2, 1]);
  const drifts = ({ orgId }) =>
    stack.sql("select kind, direction, outcome from drifts where org_id = $1", [orgId]);
  expect(await drifts(few)).toEqual([{ kind: "seats", direction: "too_much", outcome: "repaired" }]);
  expect(await drifts(many)).toEqual([{ kind: "seats", direction: "too_little", outcome: "repaired" }]);
});

test.each([false, true])(
  "deleting an org invoices the seats that were waiting, where that needing prorate is %s",
  async (invoiceNowNeedsProrate) => {
    await stripeBehaves(stack, { invoiceNowNeedsProrate });
    const org = await owner("team");
    const customer = await org.customer();
    await org.slipIn();
    await stack.job("follow-seats");
    await deleteOrg(org);
    const { data } = await stripe().invoices.list({ customer });
    expect(data.map(({ total }) => Math.round(total / 100))).toEqual([12, 12]);
  },
);

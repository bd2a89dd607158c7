import { describe, expect, test } from "vitest";
import { priceIdFor } from "@/lib/billing/prices";
import { stripe } from "@/lib/clients/stripe";
import { db } from "@/lib/clients/supabase";
import { pickActive, rankedRows } from "@/lib/entitlements";
import { markRead, notificationsPage } from "@/lib/notifications/inbox";
import { listMembers } from "@/lib/orgs/members";
import { addProject } from "../support/projects";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by, team } from "../support/team";

const DAY = 86_400;
const stack = useStack({ quick: true, startAt: "2027-02-01T00:00:00Z" });
const service = serviceApi(stack);
const inDays = (days) => new Date(Date.now() + days * DAY * 1_000).toISOString();
const subjects = async ({ email }) =>
  (await stack.mail(email)).map(({ subject }) => subject.replace(/ \(.*/, ""));
const subscriptionOf = async (org) =>
  (await stripe().subscriptions.list({ customer: org.stripeCustomerId })).data[0];

const rename = (id) => db().from("projects").update({ name: crypto.randomUUID() }).eq("id", id);

async function withProjects(org, count) {
  const ids = [];
  for (let n = 1; n <= count; n++) ids.push((await addProject(org)).body.id);
  const writable = async () =>
    (await Promise.all(ids.map(rename))).map(({ status }) => ({ 204: true, 402: false })[status]);
  return { ids, writable };
}

async function startTrial(org) {
  const customer = await stripe().customers.create({ metadata: { org_id: org.orgId } });
  await stripe().subscriptions.create({
    customer: customer.id,
    items: [{ price: await priceIdFor("pro", "month") }],
    trial_period_days: 14,
    trial_settings: { end_behavior: { missing_payment_method: "cancel" } },
  });
  await stack.settle();
}

async function failNextRenewal(org) {
  const card = await stripe().paymentMethods.attach("pm_card_chargeCustomerFail", {
    customer: org.stripeCustomerId,
  });
  await stripe().customers.update(org.stripeCustomerId, {
    invoice_settings: { default_payment_method: card.id },
  });
  await stack.advanceTo(
    new Date(((await subscriptionOf(org)).items.data[0].current_period_end + 7_200) * 1_000).toISOString(),
  );
}

const FALLS = {
  "a cancellation": [
    "starter",
    () => {},
    async (org) => {
      await stripe().subscriptions.cancel((await subscriptionOf(org)).id);
      await stack.settle();
    },
  ],
  "a trial's end": ["free", startTrial, () => stack.advance(14 * DAY)],
  "a lapsed payment": [
    "starter",
    () => {},
    async (org) => {
      await failNextRenewal(org);
      await stack.advance(7 * DAY);
    },
  ],
  "an expired override": [
    "free",
    (org) => service.override(org.orgId, "projects", 9, { until: inDays(2) }),
    () => stack.advance(2 * DAY),
  ],
};

test.each(Object.keys(FALLS))(
  "after %s the newest projects turn read-only in 14 days, with no job running",
  async (name) => {
    const [plan, raise, lower] = FALLS[name];
    const org = await team(stack, plan);
    await raise(org);
    const { writable } = await withProjects(org, 5);
    await stack.fault("jobs", "down");
    await lower(org);

    await stack.advance(13 * DAY);
    expect((await addProject(org)).status).toBe(402);
    expect(await writable()).toEqual([true, true, true, true, true]);
    await stack.advance(DAY);
    expect(await writable()).toEqual([true, true, true, false, false]);
    expect(await stack.sql("select from projects where org_id = $1", [org.orgId])).toHaveLength(5);

    await service.override(org.orgId, "projects", 5);
    expect(await writable()).toEqual([true, true, true, true, true]);
  },
);

test("the owner picks what stays active; Postgres enforces it, and deleting frees a place", async () => {
  const org = await team(stack, "free");
  await service.override(org.orgId, "projects", 5, { until: inDays(1) });
  const { ids, writable } = await withProjects(org, 5);
  await stack.advance(15 * DAY);
  await pickActive({ orgId: org.orgId, capability: "projects", ids: [ids[4], crypto.randomUUID()], by });
  expect(await writable()).toEqual([true, true, false, false, true]);

  const projects = (await stack.asUser(org)).from("projects");
  expect((await projects.update({ name: "New" }).eq("id", ids[2])).status).toBe(402);
  expect((await (await stack.asUser(org)).from("projects").delete().eq("id", ids[2])).status).toBe(204);
  await (await stack.asUser(org)).from("projects").delete().eq("id", ids[0]).throwOnError();
  expect((await rankedRows(org.orgId, "projects")).map(({ id, readOnly }) => [id, readOnly])).toEqual(
    [4, 1, 3].map((n) => [ids[n], false]),
  );
});

test("members beyond the seats can read but not write, and an owner always stays active", async () => {
  const org = await team(stack, "free");
  await service.override(org.orgId, "seats", 4, { until: inDays(1) });
  const [, late] = [await org.join(), await org.join("admin"), await org.join("owner")];
  const { ids } = await withProjects(org, 1);
  await stack.advance(15 * DAY);
  const readOnly = async () => (await listMembers(org.orgId)).items.map((member) => member.readOnly);
  expect(await readOnly()).toEqual([false, true, true, false]);

  const direct = await stack.asUser(late);
  expect((await direct.from("projects").select()).data).toHaveLength(1);
  expect((await direct.from("projects").insert({ org_id: org.orgId, name: "New" })).status).toBe(402);
  expect((await direct.from("projects").delete().eq("id", ids[0])).status).toBe(402);

  await service.override(org.orgId, "seats", 0);
  await stack.advance(14 * DAY);
  expect(await readOnly()).toEqual([false, true, true, true]);
});

test("a second fall does not restart the first one's days", async () => {
  const org = await team(stack, "free");
  await service.override(org.orgId, "projects", 5, { until: inDays(1) });
  const { writable } = await withProjects(org, 5);
  await stack.advance(11 * DAY);
  await service.override(org.orgId, "projects", 2);
  await stack.advance(5 * DAY);
  expect(await writable()).toEqual([true, true, true, false, false]);
});

describe("notifications", () => {
  test("an org that is over is told, reminded, told again and cleared, once each", async () => {
    const org = await team(stack, "free");
    await service.override(org.orgId, "projects", 50, { until: inDays(1) });
    await withProjects(org, 4);
    for (const days of [1, 5, 6.5, 1, 2, 1]) await stack.advance(days * DAY);
    await service.override(org.orgId, "projects", 50);
    await stack.advance(3_600);
    expect(await subjects(org)).toEqual([
      "Projects: you are over your limit",
      "Projects: some turn read-only soon",
      "Projects: some are now read-only",
      "Projects: you are back within your limit",
    ]);
  });

  test("80% and 100% are mailed to admins once per period and limit, however many calls and runs there are", async () => {
    const org = await team(stack, "starter");
    const [admin, member] = [await org.join("admin"), await org.join()];
    const cross = async (from) => {
      await service.use(org.orgId, from);
      await Promise.all(Array.from({ length: 10 }, () => service.use(org.orgId, 1)));
      await stack.settle();
      await Promise.all([stack.job("send-mail"), stack.job("send-mail")]);
    };
    await cross(7_995);
    await cross(1_990);
    const both = ["API calls: 80% of your limit is used", "API calls: you have reached your limit"];
    expect([await subjects(org), await subjects(admin), await subjects(member)]).toEqual([both, both, []]);

    const reader = { org: { id: org.orgId, timeZone: "UTC" }, user: member };
    await markRead(reader, (await notificationsPage(reader)).items[1].at);
    expect((await notificationsPage(reader)).items.map(({ title, unread }) => [title, unread])).toEqual([
      [both[1], true],
      [both[0], false],
    ]);

    await stack.advance(32 * DAY);
    await cross(7_995);
    expect(await subjects(org)).toEqual([...both, both[0]]);
  });

  test("an event that Inngest never got is mailed once when the jobs are back, across midnight too", async () => {
    const org = await team(stack, "free");
    await stack.fault("jobs", "down");
    await stack.advance(DAY - ((Date.now() / 1_000) % DAY) - 2);
    await service.use(org.orgId, 800);
    await stack.fault("jobs", "ok");
    await stack.job("drain-usage");
    await stack.job("send-mail");
    await stack.advance(3_600);
    expect(await subjects(org)).toEqual(["API calls: 80% of your limit is used"]);
  });

  test("a personal org's mail speaks to its one person, in the brand's layout", async () => {
    const org = await stack.org("starter");
    await stack.sql(
      `update orgs set name = 'Acme', personal_user_id = (select user_id from members where org_id = $1) where id = $1`,
      [org.orgId],
    );
    await stack.fault("redis", "wipe");
    await stack.clearFaults();
    await service.use(org.orgId, 10_000);
    await stack.settle();
    const [{ subject, text, html }] = await stack.mail(org.email);
    expect(subject).toBe("API calls: you have reached your limit");
    expect(text).toContain("Pro has enough, for $49 / month.");
    expect(html).toContain(`href="${stack.env.APP_URL}/billing?account=${org.orgId}"`);
    expect(text).not.toMatch(/\borg|team|owner|admin|Acme/i);
  });

  test("a trial is announced three days before its end", async () => {
    const org = await team(stack, "free");
    await startTrial(org);
    await stack.advance(10 * DAY);
    expect(await subjects(org)).toEqual([]);
    await stack.advance(1.5 * DAY);
    await stack.advance(DAY);
    expect(await subjects(org)).toEqual([expect.stringMatching(/^Your Pro trial ends on /)]);
    expect((await stack.mail(org.email))[0].text).toContain("It will not renew");
  });

  test("a failed renewal is mailed once, however often Stripe retries", async () => {
    const org = await team(stack, "starter");
    await failNextRenewal(org);
    await stack.advance(6 * DAY);
    expect(await subjects(org)).toEqual(["Your payment failed"]);
    expect((await stack.mail(org.email))[0].links).toEqual([`${stack.env.APP_URL}/billing?org=${org.orgId}`]);
  });
});

import { afterEach, expect, test, vi } from "vitest";
import { confirmChange, quoteChange, undoChange } from "@/lib/billing";
import { publishCatalog } from "@/lib/billing/publish";
import { parseCatalog } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { requirePublished } from "@/lib/operator/catalog/history";
import {
  callOffMove,
  moveNextOrg,
  moveProgress,
  previewMove,
  retryMove,
  startMove,
} from "@/lib/operator/moves";
import { listVersions, subscribedVersions } from "@/lib/operator/versions";
import { toVariables } from "@/local/environment";
import { runPricing } from "@/local/pricing";
import { buyer, by, submit } from "../billing/buyer";
import { pricing, pricingFile } from "../support/example";
import { operator } from "../support/operator";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";

const stack = useStack({ quick: true, startAt: "2027-04-01T00:00:00Z" });
afterEach(() => vi.restoreAllMocks());

const DAY = 86_400;
const catalog = parseCatalog(structuredClone(pricing));
const to = (plan, interval = "month") => ({ plan, interval });

async function owner(plan, ...requests) {
  const org = await buyer(stack, plan);
  const { orgId } = org;
  async function change(request) {
    await confirmChange({ orgId, request, ...(await quoteChange(orgId, request)), by });
  }
  for (const request of requests) await change(request);
  return {
    ...org,
    change,
    limit: async (key) => (await org.entitlements()).capabilities[key].limit,
    paid: async () =>
      (await stripe().invoices.list({ customer: await org.customer() })).data.map(({ total }) => total),
    notices: async () =>
      (await stack.mail(org.email)).filter(({ subject }) => subject.includes("terms change")),
  };
}

/** Publishes new terms for a plan or add-on, and gives the way there from the version before. */
async function publish(key, edit) {
  edit(catalog.plans[key] ?? catalog.addons[key]);
  await publishCatalog(catalog, by);
  const [to, from] = (await listVersions(1)).items.filter((version) => version.key === key);
  const start = (timing) =>
    startMove({ from: from.id, to: to.id, timing }, { ...by, actor: "operator:olga" });
  return { from, to, start };
}

async function outcomes(move, ...orgs) {
  await stack.settle();
  const { items } = await moveProgress(move, 1);
  return orgs
    .map(({ orgId }) => items.find((item) => item.org_id === orgId))
    .map((item) => item.reason ?? item.state);
}

test("a move now changes the limits, charges nothing, keeps the rest and tells each org once", async () => {
  const yearly = await owner("starter", to("starter", "year"), { addon: "extra_seats", quantity: 2 });
  const [crowded, leaving] = [await owner("starter"), await owner("starter", to("free"))];
  for (const { orgId } of [crowded, leaving])
    await stack.sql("insert into projects (org_id, name) select $1, 'P' from generate_series(1, 5)", [orgId]);
  const route = await publish("starter", (plan) => {
    plan.entitlements.projects = 4;
    plan.price = { month: 24_00, year: 250_00 };
  });
  catalog.plans.starter.name = "Launch";
  await publishCatalog(catalog, by);
  const [before, paid] = [await yearly.subscription(), await yearly.paid()];

  const { impact, moving, skipped } = await previewMove(route.from, route.to, "now");
  expect([route.from.orgs, moving, skipped]).toEqual([
    3,
    2,
    [{ reason: "The subscription is set to end.", orgs: 1 }],
  ]);
  expect(impact.orgs.filter(({ over }) => over.length).map(({ orgId }) => orgId)).toEqual([crowded.orgId]);
  expect(impact.monthlyRevenueChange).toBe(10_00);

  const browser = await signedIn(stack, await operator(stack));
  expect((await browser.visit(`/admin/versions/${route.from.id}?timing=now`)).body).toContain(
    "2 orgs would move now",
  );
  const fields = { from: route.from.id, to: route.to.id, timing: "now" };
  expect((await (await signedIn(stack, crowded)).submit("beginMove", fields)).code).toBe("forbidden");
  expect((await browser.submit("beginMove", { ...fields, to: route.to.id - 1 })).code).toBe("conflict");
  expect(await crowded.limit("projects")).toBe(10);

  const { location } = await browser.submit("beginMove", fields);
  await stack.settle();
  expect((await browser.visit(location)).body).toContain("3 orgs: 2 moved, 1 skipped");
  expect([
    await yearly.limit("projects"),
    await yearly.limit("seats"),
    await leaving.limit("projects"),
  ]).toEqual([4, 7, 10]);
  const after = await yearly.subscription();
  expect(after.billing_cycle_anchor).toBe(before.billing_cycle_anchor);
  expect(await yearly.paid()).toEqual(paid);
  expect((await stripe().invoices.createPreview({ subscription: after.id })).total).toBe(350_00);

  await stack.job("move-subscribers");
  const [notice, ...others] = await yearly.notices();
  expect(notice.subject).toContain("Your Launch terms");
  expect(notice.text).toContain(
    "Projects: 4, instead of 10. From April 1, 2028 the price is $250 a year, instead of $190 a year.",
  );
  expect([others, await leaving.notices()]).toEqual([[], []]);
  const audited = await stack.sql("select actor from audit_log where subject in ('moves', 'move_items')");
  expect(audited).toEqual(Array(3).fill({ actor: expect.stringMatching(/^operator:/) }));
});

test("a move now keeps a trial and a pending downgrade", async () => {
  const [downgrading, trial] = [await owner("pro", to("starter")), await owner("free")];
  await submit(await trial.checkout("pro"));
  await stack.settle();
  const { trial_end } = await trial.subscription();
  const route = await publish("pro", (plan) => Object.assign(plan.entitlements, { projects: 60 }));

  expect(await outcomes(await route.start("now"), downgrading, trial)).toEqual(["moved", "moved"]);

  expect([await downgrading.limit("projects"), await trial.limit("projects")]).toEqual([60, 60]);
  expect(await trial.subscription()).toMatchObject({ status: "trialing", trial_end });
  await stack.advance(31 * DAY);
  expect([await downgrading.plan(), await downgrading.paid()]).toEqual(["starter", [24_00, 49_00]]);
});

test("a move at renewal waits for it, lets an owner buy more, and comes back if it is undone", async () => {
  await publish("enterprise", (plan) => Object.assign(plan.entitlements, { storage: 1e12 }));
  const [plain, growing, undoing] = [
    await owner("enterprise"),
    await owner("enterprise"),
    await owner("enterprise"),
  ];
  const downgrading = await owner("enterprise", to("pro"));
  const route = await publish("enterprise", (plan) => {
    plan.entitlements.projects = 500;
    plan.price = { month: 599_00 };
  });
  const move = await route.start("renewal");
  const all = [plain, growing, undoing, downgrading];
  expect(await outcomes(move, ...all)).toEqual([
    ...Array(3).fill("scheduled"),
    "It already leaves this version at renewal.",
  ]);
  expect(await plain.limit("projects")).toBe("unlimited");

  await growing.change({ addon: "extra_storage", quantity: 1 });
  expect(await growing.limit("projects")).toBe("unlimited");
  await undoChange(undoing.orgId, by);
  await stack.advance(3_600);
  await stack.advance(32 * DAY);

  expect((await outcomes(move, ...all)).slice(0, 3)).toEqual(Array(3).fill("moved"));
  for (const [org, bill] of [
    [plain, 599_00],
    [growing, 601_00],
    [undoing, 599_00],
  ] as const) {
    expect([await org.limit("projects"), (await org.paid())[0], (await org.notices()).length]).toEqual([
      500,
      bill,
      1,
    ]);
  }
  expect(await downgrading.plan()).toBe("pro");
});

test("a lost reply fails one org and not the rest, and two runs at once change each subscription once", async () => {
  const seats = { addon: "extra_seats", quantity: 3 };
  const orgs = [await owner("starter", seats), await owner("starter", seats)];
  const route = await publish("extra_seats", (addon) => Object.assign(addon.adds, { seats: 2 }));
  await stack.settle();
  await stack.fault("jobs", "down");
  const move = await route.start("now");
  await expect(route.start("now")).rejects.toThrow("already being moved");
  const { subscriptions } = stripe();
  const update = subscriptions.update.bind(subscriptions);
  const updates = vi
    .spyOn(subscriptions, "update")
    .mockImplementationOnce((...given) =>
      update(...given).then(() => Promise.reject(new Error("The reply was lost."))),
    );
  async function run() {
    while (await moveNextOrg());
  }
  const counts = async () =>
    Object.fromEntries((await moveProgress(move, 1)).counts.map(({ state, orgs }) => [state, orgs]));

  await Promise.all([run(), run()]);
  expect(await counts()).toEqual({ failed: 1, moved: route.from.orgs - 1 });
  await retryMove(move, by);
  // A run takes the org and dies.
  await stack.sql("select claim_move_item()");
  expect(await moveNextOrg()).toBe(false);
  await stack.advance(301);
  await run();

  expect([await counts(), updates.mock.calls.length]).toEqual([{ moved: route.from.orgs }, route.from.orgs]);
  await stack.clearFaults();
  await stack.job("send-mail");
  for (const org of orgs) expect([await org.limit("seats"), (await org.notices()).length]).toEqual([11, 1]);
});

test("a move that a rollback leaves pending shows wherever subscribers do, and can be called off", async () => {
  const [plain, growing] = [await owner("pro"), await owner("pro")];
  const { price } = catalog.plans.pro;
  const route = await publish("pro", (plan) => Object.assign(plan, { price: { month: 99_00 } }));
  const id = await route.start("renewal");
  expect(await outcomes(id, plain, growing)).toEqual(["scheduled", "scheduled"]);
  await growing.change({ addon: "extra_storage", quantity: 1 });
  const { version } = await requirePublished();
  const browser = await signedIn(stack, await operator(stack));
  const rollback = { base: version, edit: JSON.stringify({ type: "rollback", version: version - 1 }) };
  const pending = /will move from Pro v\d \(\$49 \/ month.*?\) to v\d \(\$99 \/ month\) at renewal/;
  expect((await browser.visit(`/admin/catalog/review?${new URLSearchParams(rollback)}`)).body).toMatch(
    pending,
  );
  expect((await browser.submit("publishPricing", rollback)).code).toBe("ok");
  catalog.plans.pro.price = price;

  for (const page of ["catalog", "versions", "dashboard", `customers/${plain.orgId}`])
    expect((await browser.visit(`/admin/${page}`)).body, page).toMatch(pending);
  expect((await runPricing(toVariables(stack.env), ["diff", pricingFile(stack.dataDir)])).output).toMatch(
    pending,
  );

  expect((await browser.submit("stopMove", { id })).code).toBe("ok");
  expect(await outcomes(id, plain, growing)).toEqual(Array(2).fill("The move was called off."));
  expect((await browser.visit("/admin/versions")).body).not.toMatch(pending);
  expect((await browser.submit("stopMove", { id })).code).toBe("not_found");
  await stack.advance(32 * DAY);
  expect([(await plain.paid())[0], (await growing.paid())[0]]).toEqual([49_00, 51_00]);
  const mails = (await stack.mail(plain.email)).filter(({ subject }) => subject.includes("terms"));
  expect(mails.map(({ subject }) => subject)).toEqual([
    expect.stringContaining("Your Pro terms change on"),
    expect.stringContaining("Your Pro terms stay as they are"),
  ]);
});

test("a move that is called off before its job has run changes nothing, and mails nobody", async () => {
  const org = await owner("pro");
  const route = await publish("pro", (plan) => Object.assign(plan.entitlements, { projects: 20 }));
  const from = (await subscribedVersions()).findLast(({ key }) => key === "pro");
  await stack.fault("jobs", "down");
  const id = await startMove({ from: from.id, to: route.to.id, timing: "now" }, by);
  expect((await runPricing(toVariables(stack.env), ["call-off", String(id)])).exitCode).toBe(0);
  await stack.clearFaults();
  await stack.job("move-subscribers");
  expect(await outcomes(id, org)).toEqual(["The move was called off."]);
  expect([await org.limit("projects"), await org.notices()]).toEqual([from.entitlements.projects, []]);
});

test("an org with an override is not told that its limit falls, or is told when it will", async () => {
  const [forGood, forNow] = [await owner("pro"), await owner("pro")];
  await serviceApi(stack).override(forGood.orgId, "seats", 30);
  await serviceApi(stack).override(forNow.orgId, "seats", 30, { until: "2029-01-01T12:00:00Z" });
  const route = await publish("pro", (plan) => Object.assign(plan.entitlements, { seats: 10 }));
  expect(await outcomes(await route.start("now"), forGood, forNow)).toEqual(["moved", "moved"]);

  const [[first], [second]] = [await forGood.notices(), await forNow.notices()];
  expect(first.text).toContain("Your limits and features stay the same.");
  expect(first.text).not.toContain("Members");
  expect(second.text).toContain("Members: you keep 30 until January 1, 2029. After that, 10, instead of 15.");
});

test("an add-on that a move would have dropped stays when the move is called off", async () => {
  const org = await owner("starter", { addon: "extra_seats", quantity: 2 });
  const route = await publish("starter", (plan) => Object.assign(plan.entitlements, { seats: "unlimited" }));
  const seats = await org.limit("seats");
  const id = await route.start("renewal");
  expect(await outcomes(id, org)).toEqual(["scheduled"]);
  await callOffMove(id, by);
  expect(await outcomes(id, org)).toEqual(["The move was called off."]);
  expect([(await org.subscription()).schedule, await org.limit("seats")]).toEqual([null, seats]);
});

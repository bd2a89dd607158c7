import { writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { confirmChange, quoteChange } from "@/lib/billing";
import { publishCatalog } from "@/lib/billing/publish";
import { stripe } from "@/lib/clients/stripe";
import { requireActiveMember } from "@/lib/entitlements/excess";
import { publishEdit } from "@/lib/operator/catalog/edit";
import { catalogHistory, requirePublished } from "@/lib/operator/catalog/history";
import { planPush } from "@/lib/operator/catalog/push";
import { toVariables } from "@/local/environment";
import { followPricingFile, runPricing } from "@/local/pricing";
import { buyer, by } from "../billing/buyer";
import { pricing, pricingFile } from "../support/example";
import { operator } from "../support/operator";
import { addMember, userId } from "../support/people";
import { addProject } from "../support/projects";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";

const stack = useStack({ quick: true });
const live = async () => (await requirePublished()).catalog;
const script = (...args) => runPricing(toVariables(stack.env), args);
const fileWith = (edit?) => pricingFile(stack.dataDir, edit);
const reword = (prompt) => ({ type: "prompt", key: "seats", prompt });

async function inConsole(edit) {
  const { id, email } = await operator(stack);
  const { version: base } = await requirePublished();
  return { email, base, ...(await publishEdit({ edit, base }, { actor: `operator:${id}`, cause: "test" })) };
}

test("CI learns whom a change would put over a limit, and can tell that from an error", async () => {
  const [full, empty, paying] = [
    await stack.org("free"),
    await stack.org("free"),
    await stack.org("starter"),
  ];
  for (const org of [full, full, paying, paying]) await addProject(org);
  const diff = (edit) => script("diff", "--impact", fileWith(edit));

  const now = await diff(({ plans }) => Object.assign(plans.free.entitlements, { projects: 1 }));
  expect(now.exitCode).toBe(2);
  expect(now.output).toContain("~ plans.free.entitlements.projects: 3 → 1");
  expect(now.output).toMatch(new RegExp(`Over a limit: 1\n +${full.orgId} .*Projects: 2 of 1\n +Lose: 2`));
  expect(now.output).toContain(empty.orgId);

  const moved = await diff(({ plans }) => {
    plans.free.entitlements.projects = 2;
    plans.starter.entitlements.seats = 6;
    plans.starter.price.month = 24_00;
  });
  expect(moved).toMatchObject({ exitCode: 0, output: expect.stringContaining("Monthly revenue: +$5") });
  for (const org of [paying, paying]) await addProject(org);
  expect(
    (await diff(({ plans }) => Object.assign(plans.starter.entitlements, { projects: 3 }))).exitCode,
  ).toBe(3);
  expect(
    (await diff(({ plans }) => Object.assign(plans.starter.entitlements, { projects: -3 }))).exitCode,
  ).toBe(1);
  expect((await requirePublished()).version).toBe(1);
});

test("at the seat limit, a subscriber's refusal offers the add-on beside the next plan", async () => {
  const org = await stack.org("starter");
  const browser = await signedIn(stack, org);
  const invite = (n) =>
    browser.submit("inviteTeammate", { orgId: org.orgId, email: `seat${n}@example.com`, role: "member" });
  for (const n of [2, 3, 4, 5]) await invite(n);
  expect((await invite(6)).problem).toMatchObject({
    detail: expect.stringContaining(
      'An owner can add "Extra member" on the billing page, for $5 / month each.',
    ),
    upgradeUrl: expect.stringContaining("plan=pro"),
  });
});

test("a read-only member who sees a locked feature leaves a trace of that feature, and of no other", async () => {
  const { orgId } = await stack.org("free");
  const member = await addMember(stack, orgId);
  await serviceApi(stack).override(orgId, "seats", 1);
  await stack.advance(15 * 86_400);
  const headers = { cookie: await stack.cookiesFor(member), origin: stack.state.appUrl };
  const body = { capability: "audit_log" };
  expect((await stack.api(`/api/locked-features?org=${orgId}`, { headers, body })).status).toBe(204);
  await expect
    .poll(() => stack.sql("select capability from refusals where org_id = $1", [orgId]), { timeout: 30_000 })
    .toEqual([body]);
  await expect(requireActiveMember(orgId, await userId(stack, member))).rejects.toThrow("only read");
});

test("neither a push nor the local stack undoes a console edit, until the file has caught up", async () => {
  await inConsole(reword("Room for all."));
  expect(await script("push", fileWith())).toMatchObject({
    exitCode: 4,
    output: expect.stringContaining("~ capabilities.seats.prompt: Room for all. → Upgrade to bring"),
  });
  expect(await followPricingFile(toVariables(stack.env), fileWith())).toContain("would undo");
  await stack.restart();
  expect((await live()).capabilities.seats.prompt).toBe("Room for all.");

  const pulled = path.join(stack.dataDir, "pulled.json");
  writeFileSync(pulled, (await script("pull")).output);
  expect((await script("push", pulled)).exitCode).toBe(0);
  await stack.pushPricing();
  expect((await live()).capabilities.seats.prompt).toBe(pricing.capabilities.seats.prompt);
});

test("redefining a capability takes force, and a rollback does not define it back", async () => {
  const { base } = await inConsole(reword("Room for all."));
  const daily = fileWith(({ capabilities }) => Object.assign(capabilities.api_calls, { period: "day" }));
  expect((await script("push", daily)).output).toMatch(
    /what subscribers bought.*\n.*api_calls.period: month → day/,
  );
  await script("push", "--force", daily);
  await inConsole(reword("Room for more."));
  await inConsole({ type: "rollback", version: base });
  expect((await live()).capabilities).toMatchObject({
    api_calls: { period: "day" },
    seats: pricing.capabilities.seats,
  });
  expect(await followPricingFile(toVariables(stack.env), fileWith())).toContain("Published");
});

test("of two changes made from one version, only one is published", async () => {
  const { version: base, catalog } = await requirePublished();
  const named = (name) => ({ ...catalog, plans: { ...catalog.plans, pro: { ...catalog.plans.pro, name } } });
  const results = await Promise.allSettled(["A", "B"].map((name) => publishCatalog(named(name), by, base)));
  expect(results.filter(({ status }) => status === "rejected")).toMatchObject([
    { reason: { code: "PT409" } },
  ]);
  await expect(publishEdit({ edit: { type: "rollback", version: 1 }, base }, by)).rejects.toThrow(
    "in the meantime",
  );
  await publishCatalog(catalog, by);
});

test("history and the audit log say who changed what", async () => {
  const { email, version } = await inConsole({
    type: "addon",
    key: "extra_seats",
    price: { month: 6_00, year: 50_00 },
  });
  expect((await catalogHistory()).versions[0]).toMatchObject({
    version,
    who: email,
    differences: [{ label: "Extra member: monthly price", before: "$5", after: "$6" }],
  });
  const [{ actor }] = await stack.sql(
    "select actor from audit_log where subject = 'catalog_versions' order by id desc",
  );
  expect(actor).toMatch(/^operator:/);
});

test("a rollback past a tier with a subscriber retires it: they keep it by name and can cancel, and nobody can buy it", async () => {
  const fields = { name: "Team Plus", price: { month: 30_00 } };
  const { base } = await inConsole({ type: "new-plan", key: "tp", fields, changedValues: { projects: 25 } });
  const [subscriber, newcomer, other] = [
    await buyer(stack, "tp"),
    await buyer(stack, "free"),
    await buyer(stack, "starter"),
  ];
  await inConsole({ type: "rollback", version: base });
  expect((await live()).plans.tp.retired).toBe(true);

  await expect(newcomer.checkout("tp")).rejects.toThrow("not for sale");
  await expect(quoteChange(other.orgId, { plan: "tp", interval: "month" })).rejects.toThrow("not on sale");
  expect((await stack.api("/pricing")).body).not.toContain("Team Plus");
  const billing = await stack.api("/billing", { headers: { cookie: await stack.cookiesFor(subscriber) } });
  expect(billing.body).toMatch(/Team Plus is no longer sold.*Cancel subscription/s);

  const customer = await subscriber.customer();
  const card = await stripe().paymentMethods.attach("pm_card_chargeCustomerFail", { customer });
  await stripe().customers.update(customer, { invoice_settings: { default_payment_method: card.id } });
  await stack.advance(32 * 86_400);
  expect((await subscriber.entitlements()).capabilities.projects.limit).toBe(25);
  expect(JSON.stringify(await stack.mail(subscriber.email))).toContain("You keep Team Plus until");

  const request = { plan: "free", interval: "month" } as const;
  await confirmChange({
    orgId: subscriber.orgId,
    request,
    ...(await quoteChange(subscriber.orgId, request)),
    by,
  });
  await stack.advance(32 * 86_400);
  expect(await subscriber.plan()).toBe("free");
});

test("an edit in the console keeps what its forms do not show", async () => {
  const draft = await live();
  draft.plans.starter.perSeat = true;
  await publishCatalog(draft, by);
  const fields = { name: "Starter", price: { month: 21_00 } };
  await inConsole({ type: "plan", key: "starter", fields, changedValues: { projects: 11 } });
  expect(await live()).toMatchObject({
    packs: pricing.packs,
    plans: { starter: { ...fields, perSeat: true, overage: pricing.plans.starter.overage } },
  });
});

test("the console calls a renamed plan by its new name, and Explain credits the free plan to its own author", async () => {
  const { orgId } = await buyer(stack, "starter");
  const edit = (key, fields, changedValues = {}) => inConsole({ type: "plan", key, fields, changedValues });
  const author = await edit("free", { name: "Free" }, { projects: 2 });
  const renamer = await edit("starter", { name: "Launch", price: (await live()).plans.starter.price });
  const browser = await signedIn(stack, await operator(stack));
  const read = async (address) =>
    (await browser.visit(`/admin/${address}`)).body.replace(/<script.*?<\/script>|<[^>]+>/gs, "");
  await stack.advance(31);

  const explain = `customers/${orgId}/explain?capability=projects`;
  for (const address of [`customers?q=${orgId}`, `customers/${orgId}`, explain, "versions", "dashboard"]) {
    const page = await read(address);
    expect(page, address).toContain("Launch");
    expect(page, address).not.toContain("Starter");
  }
  expect(await read(explain)).toContain(`Every org has this plan · by ${author.email}`);
  expect(await read(explain)).not.toContain(renamer.email);
});

test("a deleted plan is retired for someone who is about to change to it, even if its meter goes too", async () => {
  const { orgId } = await buyer(stack, "enterprise");
  const request = { plan: "pro", interval: "month" } as const;
  await confirmChange({ orgId, request, ...(await quoteChange(orgId, request)), by });
  const { capabilities, plans, ...rest } = await live();
  const { api_calls, ...others } = capabilities;
  const free = { ...plans.free, entitlements: {} };
  const wanted = { ...rest, capabilities: others, plans: { free }, packs: {} };
  expect((await planPush(wanted)).catalog.plans).toMatchObject({
    pro: { retired: true },
    starter: { retired: true, overage: undefined },
  });
});

test.each([
  [{ type: "prompt", key: "seats", prompt: "a\0b" }, "must not contain a NUL"],
  [{ type: "retire", key: "free", retired: true }, "only a plan with a price can be retired"],
  [{ type: "prompt", key: "constructor", prompt: "New." }, "is not among the capabilities"],
  [{ type: "new-plan", key: "pro", fields: {}, changedValues: {} }, "is already among the plans"],
  [{ type: "rollback", version: 999 }, "There is no version 999"],
])("the console refuses %j", (edit, message) => expect(inConsole(edit)).rejects.toThrow(message));

import { randomUUID } from "node:crypto";
import { beforeAll, expect, test } from "vitest";
import { openPortal } from "@/lib/billing";
import { parseCatalog } from "@/lib/catalog";
import { getEntitlements, isReleased, refreshOrg } from "@/lib/entitlements";
import { flushChecks } from "@/lib/entitlements/check-log";
import { experimentResults, wilson } from "@/lib/operator/experiments";
import { designExperiment } from "@/lib/operator/experiments/design";
import { buyer, submit } from "../billing/buyer";
import { pricing } from "../support/example";
import { operator } from "../support/operator";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";

const stack = useStack({ quick: true });
let browser: Awaited<ReturnType<typeof signedIn>>;
beforeAll(async () => {
  browser = await signedIn(stack, await operator(stack));
});

const actors = (subject) =>
  stack.sql(
    "select action, split_part(actor, ':', 1) as actor from audit_log where subject = $1 order by id",
    [subject],
  );
const byOperator = (...actions) => actions.map((action) => ({ action, actor: "operator" }));

test("an operator releases a feature to one org, then to all, and deletes its flag", async () => {
  const [listed, other] = [await stack.org("free"), await stack.org("free")];
  const flag = {
    key: "editor",
    description: "<b>New</b>",
    mode: "listed",
    percentage: "0",
    orgIds: `${listed.orgId.toUpperCase()}, `,
  };
  async function released() {
    await stack.advance(31);
    return [await isReleased(listed.orgId, "editor"), await isReleased(other.orgId, "editor")];
  }
  expect((await (await signedIn(stack, other)).submit("createFlag", flag)).code).toBe("forbidden");
  await browser.submit("createFlag", flag);
  expect(await released()).toEqual([true, false]);
  expect((await browser.visit("/admin/flags")).body).toContain("&lt;b&gt;New");

  for (const mistake of [
    { key: "editor" },
    { key: "No way" },
    { percentage: "101" },
    { orgIds: "x" },
    { orgIds: randomUUID() },
  ]) {
    const { problem } = await browser.submit("createFlag", { ...flag, key: "other", ...mistake });
    expect(problem.field).toBe(Object.keys(mistake)[0]);
  }
  await browser.submit("editFlag", { ...flag, mode: "percentage", percentage: "100" });
  expect(await released()).toEqual([true, true]);
  await browser.submit("removeFlag", { key: "editor" });
  expect(await released()).toEqual([false, false]);
  expect((await browser.submit("editFlag", flag)).code).toBe("not_found");
  expect(await actors("flags")).toEqual(byOperator("insert", "update", "delete"));
});

test("a form that was drawn before someone else changed the flag is a conflict", async () => {
  const flag = { key: "risky", description: "Old", mode: "on", percentage: "0", orgIds: "" };
  const drawn = async () => (await browser.visit("/admin/flags")).body.match(/revision\W+([0-9a-f]{64})/)[1];
  await browser.submit("createFlag", flag);
  const revision = await drawn();
  expect((await browser.submit("editFlag", { ...flag, mode: "off", revision })).code).toBe("ok");

  expect((await browser.submit("editFlag", { ...flag, description: "New", revision })).code).toBe("conflict");
  expect((await browser.submit("removeFlag", { key: flag.key, revision })).code).toBe("conflict");
  expect(await stack.sql("select mode, description from flags")).toEqual([
    { mode: "off", description: "Old" },
  ]);
  expect((await browser.submit("removeFlag", { key: flag.key, revision: await drawn() })).code).toBe("ok");
});

const SETTING = "variants.1.setting";
const start = (fields) =>
  browser.submit("beginExperiment", {
    key: "more_projects",
    kind: "limit",
    plan: "free",
    capability: "projects",
    reason: "To learn",
    "variants.0.weight": "50",
    "variants.1.weight": "50",
    [SETTING]: "5",
    ...fields,
  });

test.each([
  [{ plan: "constructor" }, "plan"],
  [{ capability: "constructor" }, "capability"],
  [{ "variants.1.weight": undefined }, "variants"],
  [{ "variants.1.weight": "0" }, "variants.1.weight"],
  [{ [SETTING]: "-1" }, SETTING],
  [{ capability: "api_rate", [SETTING]: "90 soft" }, SETTING],
  [{ capability: "storage", [SETTING]: "20" }, SETTING],
  [{ plan: "starter" }, SETTING],
  [{ plan: "starter", capability: "export_csv", [SETTING]: "false" }, SETTING],
  [{ plan: "pro", capability: "analytics", [SETTING]: "basic" }, SETTING],
  [{ kind: "prompt", [SETTING]: " " }, SETTING],
  [{ kind: "plans", [SETTING]: "pro, gold" }, SETTING],
])("an experiment with %j is refused at %s", async (mistake, field) => {
  expect((await start(mistake)).problem).toMatchObject({ code: "invalid_request", field });
});

test.each([
  ["storage", "7.5 GB", 7_500_000_000],
  ["api_calls", "2,000 soft", { limit: 2_000, soft: true }],
  ["export_csv", "true", true],
  ["analytics", "advanced", "advanced"],
])("a variant's %s of %j is %j", (capability, setting, value) => {
  const variants = [{ weight: 1 }, { weight: 1, setting }];
  const fields = { key: "k", kind: "limit", plan: "free", capability, reason: "To learn", variants };
  expect(designExperiment(fields, parseCatalog(pricing)).variants[1].value).toEqual(value);
});

test("results count the orgs that came to pay for a dearer plan after they met their variant", async () => {
  const { location } = await start({});
  const id = Number(location.split("/").at(-1));
  expect((await start({ key: "rival" })).code).toBe("conflict");
  const orgs = [];
  for (let made = 0; made < 5; made++) orgs.push(await buyer(stack, "free"));
  const [paying, trying, declined, late, unexposed] = orgs;
  const variantOf = new Map();
  for (const org of orgs.slice(0, 4)) {
    await refreshOrg(org.orgId);
    variantOf.set(
      org,
      { 3: "control", 5: "b" }[(await getEntitlements(org.orgId)).capabilities.projects.limit],
    );
  }
  await flushChecks();
  for (const org of [paying, unexposed]) await submit(await org.checkout("starter"));
  for (const org of [trying, declined]) await submit(await org.checkout("pro"));
  await stack.settle();
  await submit(await openPortal(declined.orgId), { card: "4000 0000 0000 0341" });

  async function expectConverted(...converted) {
    const count = (among, key) => among.filter((org) => variantOf.get(org) === key).length;
    expect((await experimentResults(id)).variants).toMatchObject(
      ["control", "b"].map((key) => ({
        key,
        exposures: count(orgs, key),
        conversions: count(converted, key),
      })),
    );
  }
  await expectConverted(paying);

  expect((await browser.submit("finishExperiment", { id })).code).toBe("ok");
  await submit(await late.checkout("starter"));
  await stack.advance(15 * 86_400);
  await expectConverted(paying, trying);
  expect(await actors("experiments")).toEqual(byOperator("insert", "update"));
  expect((await browser.visit(location)).body).toMatch(/\d% to [\d.]+%/);
});

test.each([
  [81, 263, 0.2553, 0.3662],
  [0, 20, 0, 0.1611],
  [1, 29, 0.0061, 0.1718],
])("the interval for %i of %i runs from %d to %d", (conversions, exposures, low, high) => {
  expect(wilson(conversions, exposures)).toEqual({
    low: expect.closeTo(low, 4),
    high: expect.closeTo(high, 4),
  });
});

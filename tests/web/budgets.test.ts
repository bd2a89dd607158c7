// Budgets and the breakdown of usage, as admins, members and the service token meet them.
import { describe, expect, test } from "vitest";
import { budgetOf, consume, listBudgets, reserve } from "@/lib/entitlements";
import { createApiKey, revokeApiKey } from "@/lib/orgs/api-keys";
import { creditsTeam } from "../support/credits";
import { examplePricing, sellCredits } from "../support/example";
import { capabilities } from "../support/feature-samples";
import { addMember, userId } from "../support/people";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by } from "../support/team";
import { signedIn } from "../support/visitor";

const pricing = examplePricing((draft) => {
  draft.capabilities = { ...capabilities };
  sellCredits(draft);
  draft.capabilities.scans = { ...draft.capabilities.api_calls, name: "Scans", hidden: true };
});
const stack = useStack({
  quick: true,
  build: true,
  pricing,
  settings: { accounts: "both", locale: "de-DE" },
});
const service = serviceApi(stack);

const textOf = (html: string) => html.replace(/<(script|style).*?<\/\1>|<[^>]+>/gs, " ").replace(/\s+/g, " ");

/** Someone who is signed in to an org. `save` fills in the budget form, by default that of the members' default. */
async function visitorTo(orgId: string, login) {
  const browser = await signedIn(stack, login);
  browser.jar.set("tollgate-org", orgId);
  const html = async (address: string) => (await browser.visit(address)).body;
  return {
    email: login.email,
    id: await userId(stack, login),
    html,
    read: async (address: string) => textOf(await html(address)),
    save: (limit: string, more = {}) =>
      browser.submit("saveBudget", { orgId, capability: "credits", scope: "member", limit, ...more }),
  };
}

async function acme() {
  const org = await creditsTeam(stack, "team");
  const [owner, admin, member] = [
    await visitorTo(org.orgId, org),
    await visitorTo(org.orgId, await addMember(stack, org.orgId, "admin")),
    await visitorTo(org.orgId, await org.join()),
  ];
  const limitOf = async ({ id }) => (await budgetOf(org.orgId, "credits", { userId: id }))?.limit;
  return { ...org, owner, admin, member, limitOf };
}

const BUDGETS = "/usage/budgets?meter=credits";

describe("in the app", () => {
  test("an admin sets, changes and removes budgets, typed as the locale writes them, and the audit log tells it", async () => {
    const { orgId, admin, member, limitOf } = await acme();
    const theirs = { subjectId: member.id };
    expect((await admin.save("1.500")).code).toBe("ok");
    expect(await limitOf(member)).toBe(1_500);
    for (const typed of ["1,500", "-1", "lots", "1e3"])
      expect((await admin.save(typed, theirs)).problem, typed).toMatchObject({ status: 400, field: "limit" });

    await admin.save("0", theirs);
    expect(await member.read("/usage")).toContain("Your budget: 0 of 0 used");
    await admin.save("unlimited", { ...theirs, expected: "0" });
    expect(await member.read("/usage")).not.toContain("Your budget");
    await admin.save("", { ...theirs, expected: String(10 ** 15) });
    expect(await limitOf(member)).toBe(1_500);

    const key = await createApiKey({ orgId, name: "<b>Worker</b>", by });
    await admin.save("40", { scope: "key", subjectId: key.id });
    expect(await admin.read("/audit-log")).toMatch(/units: 0 → Unlimited.*units: 1\.500/);
    const told = (await admin.read("/audit-log")).match(
      /(set|changed|removed) the [^.]*budget.*? for Credits/g,
    );
    expect(told).toEqual([
      "set the budget of the API key “&lt;b&gt;Worker&lt;/b&gt;” for Credits",
      ...["removed", "changed", "set"].map((did) => `${did} the budget of ${member.email} for Credits`),
      "set the members&#x27; default budget for Credits",
    ]);
  });

  test("of two forms that showed the same figure, only one is saved", async () => {
    const { owner, admin, member, limitOf } = await acme();
    const results = await Promise.all([owner.save("100"), admin.save("200")]);
    expect(results.map(({ code }) => code).toSorted()).toEqual(["conflict", "ok"]);
    const saved = results[0].ok ? 100 : 200;
    expect((await admin.save("", { expected: "50" })).code).toBe("conflict");
    expect(await limitOf(member)).toBe(saved);
  });

  test("an admin can change their own budget but not an owner's, and a member none", async () => {
    const { orgId, owner, admin, member, spend } = await acme();
    expect((await admin.save("5", { subjectId: owner.id })).code).toBe("forbidden");
    expect((await member.save("5", { subjectId: member.id })).code).toBe("forbidden");
    expect((await owner.save("5", { capability: "scans" })).code).toBe("not_found");
    expect((await owner.save("5", { subjectId: crypto.randomUUID() })).problem).toMatchObject({
      detail: "That person is no longer a member.",
      field: null,
    });
    expect(await listBudgets(orgId)).toEqual([]);
    expect(await admin.html(BUDGETS)).not.toContain(`budget: ${owner.email}`);
    expect(await owner.html(BUDGETS)).toContain(`budget: ${owner.email}`);

    await admin.save("10");
    await admin.save("20", { subjectId: admin.id });
    await spend(16, { userId: admin.id });
    await spend(7, { userId: member.id });
    expect(await admin.read("/dashboard")).toMatch(
      /near your budget.*16 of 20. You can raise it.*Change budgets/,
    );
    expect(await member.read("/dashboard")).not.toContain("near your budget");
    expect(await member.read(BUDGETS)).toContain("Credits 7 of 10 used");
    expect(await member.html(BUDGETS)).not.toContain(admin.email);
  });

  test("a page that shows a budget still makes one request to Redis", async () => {
    const { admin } = await acme();
    await admin.save("10");
    await stack.settle();
    // A refresh of the snapshot may fall inside a sample.
    const samples = [];
    for (let n = 0; n < 3; n++) {
      const before = await stack.requests();
      expect(await admin.read("/dashboard")).toContain("Your budget: 0 of 10 used");
      samples.push((await stack.requests()).redis - before.redis);
    }
    expect(Math.min(...samples)).toBe(1);
  });

  test("a member who calls Supabase reads and changes nothing", async () => {
    const org = await creditsTeam(stack, "team");
    const [{ orgId: id }, member] = [org, await org.join()];
    await (await visitorTo(id, org)).save("10");
    const supabase = await stack.asUser(member);
    const period = { org: id, meter: "credits", period: new Date().toISOString() };
    const replies = await Promise.all([
      supabase.from("budgets").update({ units: 99 }).eq("org_id", id),
      supabase.from("usage_by").select(),
      supabase.rpc("set_budget", { org: id, meter: "credits", for_scope: "member", why: "Mine", ...by }),
      supabase.rpc("usage_breakdown", { ...period, top: 10, viewer: member.id }),
      supabase.rpc("budget_holders", { ...period, of_scope: "member", search: "" }),
    ]);
    expect(replies.map(({ error }) => error?.code)).toEqual(Array(5).fill("42501"));
    expect(await listBudgets(id)).toMatchObject([{ limit: 10 }]);
  });

  test("a large team is paged and searched, and each list of its usage adds up", async () => {
    const { orgId, owner, member, spend } = await acme();
    await service.override(orgId, "seats", "unlimited");
    const crowd = await stack.sql(
      `with made as (
        insert into auth.users (id, email, email_confirmed_at)
        select gen_random_uuid(), format('crowd-%s@example.com', n), now() from generate_series(101, 160) n returning id, email
      ), joined as (insert into members (org_id, user_id, role) select $1, id, 'member' from made)
      select id from made order by email`,
      [orgId],
    );
    for (const [index, { id }] of crowd.slice(0, 12).entries()) await spend(100 - index, { userId: id });
    await consume(orgId, "credits", { action: "image", count: 2, userId: member.id });
    await spend(46);
    await reserve(orgId, "credits", { amount: 30 });
    await stack.settle();

    const usage = await owner.read("/usage");
    expect(usage).toContain("Each list adds up to 1.200. Another 30 is for work in progress.");
    expect(usage).toMatch(
      /By member crowd-101@example.com 8 % 100 .* 91 3 more 17 % 199 Not by a member 4 % 46 By action/,
    );
    expect(usage).toContain("By action Image 2 % 20 Other usage 98 % 1.180");
    expect(await member.read("/usage")).toContain("By member You 2 % 20 All other usage 98 % 1.180");
    expect(await member.html("/usage")).not.toContain("crowd-");

    const listed = async (query: string) => (await owner.read(BUDGETS + query)).match(/crowd-\d+/g);
    const pages = [await listed(""), await listed("&memberPage=2")];
    expect(pages[0].slice(0, 2)).toEqual(["crowd-101", "crowd-102"]);
    expect([pages[0].length < 51, new Set(pages.flat()).size, pages.flat().length]).toEqual([true, 60, 60]);
    expect(await listed("&q=CROWD-160")).toEqual(["crowd-160"]);
    expect(await listed("&q=%25")).toBeNull();
  });

  test("those who have gone are marked, and their figures can be removed", async () => {
    const { orgId, owner, admin, member, spend, remove } = await acme();
    const key = await createApiKey({ orgId, name: "Worker", by });
    for (const { id } of [admin, member]) {
      await owner.save("50", { subjectId: id });
      await spend(5, { userId: id });
    }
    await owner.save("50", { scope: "key", subjectId: key.id });
    await spend(5, { apiKeyId: key.id });
    await stack.settle();
    await remove(member);
    await revokeApiKey({ orgId, keyId: key.id, by });
    await stack.sql("delete from auth.users where id = $1", [admin.id]);

    for (const page of ["/usage", BUDGETS])
      for (const name of [`${member.email} (former member)`, "Worker (revoked)", "A deleted account"])
        expect(await owner.read(page), page).toContain(name);
    expect(await owner.read("/audit-log")).toContain("set the budget of a deleted account");
    expect((await owner.save("", { subjectId: member.id, expected: "50" })).code).toBe("ok");
    expect(await owner.read(BUDGETS)).not.toContain(member.email);
  });

  test("a personal account sets budgets for its keys only, and reads of no members", async () => {
    const login = await stack.user();
    await (await signedIn(stack, login)).visit("/dashboard");
    const [{ id: orgId }] = await stack.sql("select id from orgs where personal_user_id = $1", [
      await userId(stack, login),
    ]);
    const me = await visitorTo(orgId, login);
    expect([(await me.save("5")).code, (await me.save("5", { scope: "key" })).code]).toEqual([
      "not_found",
      "ok",
    ]);

    const body = { capability: "api_calls", userId: null, limit: 5, reason: "Fair use", actor: "support" };
    await service.call(orgId, "budgets", { method: "PUT", body });
    await consume(orgId, "api_calls", { amount: 5, userId: me.id });
    await stack.settle();
    const text = (await me.read("/usage")) + (await me.read(BUDGETS));
    expect(text).toContain("Contact support to raise it.");
    expect(text.replaceAll(me.email, "")).not.toMatch(/\b(org|organization|team|members?|owner|admin)\b/i);
  });
});

describe("PUT /budgets", () => {
  const budget = { capability: "api_calls", limit: 5, reason: "Fair use", actor: "support" };
  const put = (orgId: string, change: object) =>
    service.call(orgId, "budgets", { method: "PUT", body: { ...budget, ...change } });

  test("sets a key's budget, which stops it, and removes it", async () => {
    const { orgId, call } = await service.customer("free");
    const [{ id: apiKeyId }] = await stack.sql("select id from api_keys where org_id = $1", [orgId]);
    await call("/ping");
    expect(await put(orgId, { apiKeyId, limit: 1 })).toMatchObject({
      status: 200,
      body: { apiKeyId, limit: 1 },
    });
    expect((await call("/ping")).body).toMatchObject({ code: "budget_reached", upgradeUrl: null });
    await put(orgId, { apiKeyId, limit: null });
    expect((await call("/ping")).status).toBe(200);
  });

  test("names what is wrong, and changes nothing", async () => {
    const { orgId } = await stack.org("free");
    for (const [change, field, status = 400] of [
      [{}, "userId"],
      [{ user_id: null }, "userId"],
      [{ userId: null, apiKeyId: null }, "apiKeyId"],
      [{ userId: "maya@example.com" }, "userId"],
      ...[undefined, -1, 1.5, "5", "unlimited"].map((limit) => [{ userId: null, limit }, "limit"]),
      [{ userId: null, capability: "seats" }, "capability"],
      [{ userId: null, until: "2099-01-01T00:00:00Z" }, "until"],
      [{ userId: null, period: "day" }, "period"],
      [{ userId: null, key: "tg_1" }, "key"],
      [{ userId: crypto.randomUUID() }, "userId", 404],
      [{ apiKeyId: crypto.randomUUID() }, "apiKeyId", 404],
    ])
      expect((await put(orgId, change)).body, JSON.stringify(change)).toMatchObject({ status, field });
    expect(await listBudgets(orgId)).toEqual([]);
    expect((await put(crypto.randomUUID(), { userId: null })).status).toBe(404);
  });
});

import { beforeAll, describe, expect, test } from "vitest";
import { ORG_COOKIE } from "@/lib/auth/session";
import { capabilities, featureSamples } from "../support/feature-samples";
import { operator } from "../support/operator";
import { addMember, userId } from "../support/people";
import { isListedPublic } from "../support/public-routes";
import { productFiles } from "../support/source";
import { useStack } from "../support/stack";
import { addressOf, serverActions, signedIn, visitor } from "../support/visitor";

const stack = useStack({ quick: true, build: true, pricing: { capabilities } });
let owner;
let pages;
let fields;
let features;

// The org, its key and what its features keep all carry this word, so any page that leaks says it.
const SECRET = "Confidential";

beforeAll(async () => {
  owner = await stack.org("pro");
  const { orgId } = owner;
  features = await featureSamples(stack, owner, SECRET);
  await stack.sql("update orgs set name = $1 where id = $2", [SECRET, orgId]);
  const [key] = await stack.sql("update api_keys set name = $1 where org_id = $2 returning id", [
    SECRET,
    orgId,
  ]);

  pages = productFiles(["app"])
    .filter(({ file }) => file.endsWith("/page.tsx") && !/\((marketing|auth)\)|^app\/admin/.test(file))
    .filter(({ file }) => !isListedPublic(file))
    .map(({ file }) => `${features.withSegments(addressOf(file))}?org=${orgId}`);
  // Valid input for every action, so that only its guard can be what refuses.
  fields = {
    orgId,
    keyId: key.id,
    name: "Changed",
    timeZone: "Asia/Tokyo",
    plan: "starter",
    interval: "month",
    email: "invited@example.com",
    role: "member",
    memberId: await userId(stack, owner),
    invitationId: key.id,
    confirmation: SECRET,
    capability: "projects",
    upTo: "2026-01-01T00:00:00Z",
  };
});

/** What a write or a call to Stripe would change. */
async function traces() {
  await stack.settle();
  return {
    audit: await stack.sql("select count(*) from audit_log"),
    projects: await stack.sql("select * from projects order by id"),
    stripe: (await stack.requests()).stripe,
  };
}

async function outcomes(browser, given, except = []) {
  const actions = (await serverActions()).filter(
    ({ filename, name }) =>
      !filename.includes("(auth)") && name !== "signOut" && !isListedPublic(filename, name),
  );
  const codes = {};
  for (const { name } of actions.filter(({ name }) => !except.includes(name))) {
    codes[name] = (await browser.submit(name, { ...given, ...features.actions[name] })).code;
  }
  return codes;
}

async function expectNoLeak(browser) {
  for (const page of pages) {
    expect((await browser.visit(page)).body, page).not.toContain(SECRET);
    expect((await browser.navigate(page)).body, page).not.toContain(SECRET);
  }
}

test("the owner sees the org on every page, also where the layout is skipped", async () => {
  const browser = await signedIn(stack, owner);
  const named = [];
  for (const page of pages) {
    expect((await browser.visit(page)).body, page).toContain(SECRET);
    const { body } = await browser.navigate(page);
    if (body.includes(SECRET)) named.push(page.split("?")[0]);
    expect(body.includes("Skip to content"), page).toBe(page.startsWith("/billing/return"));
  }
  // Your own pages need not name the org, but these do, so a leak from them would show.
  const naming =
    "api-keys audit-log billing billing/change dashboard notifications over-limit settings team usage";
  expect(named).toEqual(expect.arrayContaining(naming.split(" ").map((page) => `/${page}`)));
});

test("signed out, every page leads to sign-in and every action is refused", async () => {
  const browser = visitor(stack);
  const before = await traces();
  await expectNoLeak(browser);
  for (const next of pages) {
    expect((await browser.get(next)).location).toBe(`/sign-in?${new URLSearchParams({ next })}`);
  }
  expect(new Set(Object.values(await outcomes(browser, fields)))).toEqual(new Set(["unauthenticated"]));
  expect((await browser.submit("addOrg", fields)).code).toBe("unauthenticated");
  expect((await browser.submit("setPassword", { password: "a new password" })).code).toBe("unauthenticated");
  expect(await traces()).toEqual(before);
});

test("another org's owner sees and changes nothing, whatever their cookie and forms name", async () => {
  const stranger = await stack.org("free");
  const browser = await signedIn(stack, stranger);
  browser.jar.set(ORG_COOKIE, owner.orgId);
  const before = await traces();
  await expectNoLeak(browser);
  for (const page of ["/billing", "/usage", "/over-limit"]) {
    expect((await browser.get(`${page}?org=${owner.orgId}`)).status).toBe(404);
  }
  const codes = await outcomes(browser, fields, features.forAnyUser);
  expect(new Set(Object.values(codes))).toEqual(new Set(["forbidden"]));
  for (const action of ["revokeKey", "changeRole", "handOverOrg", "removeTeammate"]) {
    expect((await browser.submit(action, { ...fields, orgId: stranger.orgId })).code).toBe("not_found");
  }
  expect(await traces()).toEqual(before);
});

test("a plain member reads every page, and can change only what is open to members", async () => {
  const browser = await signedIn(stack, await addMember(stack, owner.orgId));
  const before = await traces();
  const closed = features.closedToMembers.map(features.withSegments);
  for (const page of pages) {
    const [path, { status, location }] = [page.split("?")[0], await browser.get(page)];
    // That page only redirects, and only an owner is led to the invoice.
    if (path === "/billing/pay") expect(location).toBe("/billing");
    else expect(status === 200, page).toBe(!closed.includes(path));
  }
  const allowed = [...features.forMembers, ...features.forAnyUser, "readNotifications", "leaveOrg"];
  const codes = await outcomes(browser, fields, allowed);
  expect(new Set(Object.values(codes))).toEqual(new Set(["forbidden"]));
  expect(await traces()).toEqual(before);
  expect((await browser.submit("readNotifications", fields)).code).toBe("ok");
});

test("an admin manages keys, but not the org's money", async () => {
  const browser = await signedIn(stack, await addMember(stack, owner.orgId, "admin"));
  expect((await browser.submit("addKey", fields)).code).toBe("ok");
  expect((await browser.submit("checkOut", fields)).code).toBe("forbidden");
  expect((await browser.submit("visitPortal", fields)).code).toBe("forbidden");
});

test("an admin cannot touch an owner, or do what only an owner may", async () => {
  const browser = await signedIn(stack, await addMember(stack, owner.orgId, "admin"));
  for (const action of ["changeRole", "removeTeammate", "handOverOrg", "keepActive", "removeOrg"]) {
    expect((await browser.submit(action, fields)).code, action).toBe("forbidden");
  }
  expect((await browser.submit("inviteTeammate", { ...fields, role: "owner" })).code).toBe("forbidden");
});

test("a refusal's link opens the org that it names, and a form still writes to its own", async () => {
  const second = await stack.org("free");
  await addMember(stack, second.orgId, "owner", owner);
  const browser = await signedIn(stack, owner);
  expect((await browser.visit("/api-keys")).body).toContain(fields.keyId);

  const billing = await browser.visit(`/billing?plan=starter&org=${second.orgId}`);
  expect(billing.body).toContain("You are on Free");
  expect(billing.body).toContain("Suggested");
  expect(billing.body).toContain(`name="orgId" value="${second.orgId}"`);

  await browser.submit("addKey", { orgId: owner.orgId, name: "From an old tab" });
  expect((await browser.visit("/api-keys")).body).not.toContain("From an old tab");
  const written = await stack.sql("select org_id from api_keys where name = 'From an old tab'");
  expect(written).toEqual([{ org_id: owner.orgId }]);
});

test("the next account in a browser sees nothing of the last", async () => {
  const browser = await signedIn(stack, owner);
  await browser.visit(`/orgs/${owner.orgId}`);
  await browser.submit("signOut");
  expect(browser.jar.size).toBe(0);
  await browser.submit("signIn", await stack.org("free"));
  await expectNoLeak(browser);
});

describe("the operator console", () => {
  const NOT_FOUND = "NEXT_HTTP_ERROR_FALLBACK;404";
  let consolePages;

  beforeAll(async () => {
    // Something for each page that takes an id to show, or a missing guard would hide behind a true 404.
    const [{ id: version }] = await stack.sql("select id from plan_versions where key = 'pro'");
    await stack.sql(`do $$ begin
      insert into moves (from_version_id, to_version_id, timing, actor) values (${version}, ${version}, 'now', '${SECRET}');
      insert into experiments (key, kind, plan, capability, variants, reason, actor) values ('more', 'limit', 'free', 'seats',
        '[{"key": "control", "weight": 1}, {"key": "more", "weight": 1, "value": 9}]', '${SECRET}', 'tests');
      insert into flags (key, description) values ('hidden', '${SECRET}');
      perform raise_alert('secret', 'secret', '${SECRET}', '${owner.orgId}');
    end $$`);
    consolePages = productFiles(["app/admin"])
      .filter(({ file }) => file.endsWith("/page.tsx"))
      .map(({ file }) =>
        addressOf(file)
          .replace("[orgId]", owner.orgId)
          .replace("[key]", "pro")
          .replace("versions/[id]", `versions/${version}`)
          .replace("[id]", "1"),
      );
  });

  test("an operator reaches every page, also where the layout is skipped", async () => {
    const browser = await signedIn(stack, await operator(stack));
    for (const page of consolePages) {
      expect((await browser.visit(page)).status, page).toBe(200);
      const { body } = await browser.navigate(page);
      expect(body, page).not.toContain(NOT_FOUND);
      expect(body, page).not.toMatch(/Skip to content|:E\{"digest":"\d/);
    }
    expect((await browser.navigate("/admin/customers")).body).toContain(SECRET);
  });

  test.each([
    ["a visitor who is signed out", () => undefined],
    ["a plain member", () => addMember(stack, owner.orgId)],
    ["another org's owner", () => stack.org("starter")],
  ])("%s gets no page of it, and no action", async (_, account) => {
    const login = await account();
    const browser = login ? await signedIn(stack, login) : visitor(stack);
    const before = await traces();
    for (const page of consolePages) {
      const [whole, alone] = [await browser.get(page), await browser.navigate(page)];
      expect(whole.status, page).toBe(login ? 404 : 307);
      expect(alone.body, page).toContain(login ? NOT_FOUND : "NEXT_REDIRECT;replace;/sign-in");
      expect(whole.body + alone.body, page).not.toContain(SECRET);
    }
    const actions = (await serverActions()).filter(({ filename }) => filename.includes("app/admin/"));
    expect(actions.map(({ name }) => name)).toContain("addOverride");
    for (const { name } of actions) {
      // The role is checked before the input, so these words can come from nothing else.
      const { problem } = await browser.submit(name, fields);
      expect(problem?.detail, name).toMatch(login ? "Only an operator" : "You are signed out");
    }
    expect(await traces()).toEqual(before);
  });

  test("no user can make themselves an operator", async () => {
    const user = await stack.user();
    const direct = await stack.asUser(user);
    const before = await stack.sql("select * from operators");
    await direct.from("operators").insert({ user_id: user.id });
    await direct.from("operators").update({ user_id: user.id }).neq("user_id", user.id);
    await direct.rpc("set_operator", { address: user.email, is_operator: true, actor: "me", cause: "me" });
    await direct.auth.updateUser({ data: { role: "operator", operator: true } });
    expect(await stack.sql("select * from operators")).toEqual(before);
    expect((await (await signedIn(stack, user)).get("/admin/customers")).status).toBe(404);
  });
});

// The `accounts` and `api` settings, and hidden capabilities.
import { beforeAll, describe, expect, test } from "vitest";
import { ensurePersonalOrg } from "@/lib/auth/personal-org";
import { stripe } from "@/lib/clients/stripe";
import { catalogFor, consume, currentCatalog } from "@/lib/entitlements";
import { latestPublished } from "@/lib/operator/catalog/history";
import { createOrg } from "@/lib/orgs/orgs";
import { examplePricing } from "../support/example";
import { capabilities } from "../support/feature-samples";
import { addMember, invitationLink, userId } from "../support/people";
import { serviceApi } from "../support/service-api";
import { isOurs, LOGBOOK, productFiles } from "../support/source";
import { useStack } from "../support/stack";
import { addressOf, signedIn, visitor } from "../support/visitor";

// What a founder who sells to individuals would write: one seat for free, and no talk of teams.
const pricing = examplePricing((draft) => {
  for (const [key, yours] of Object.entries(capabilities))
    draft.capabilities[key] ??= { ...yours, hidden: true };
  draft.capabilities.support.hidden = true;
  draft.capabilities.support.name = "Helpdesk";
  draft.plans.free.entitlements.seats = 1;
  draft.plans.pro.description = "For daily use.";
});
const stack = useStack({ quick: true, build: true, pricing, settings: { accounts: "personal", api: false } });
const service = serviceApi(stack);
const password = "a long enough password";

/** The same services, behind an app with `accounts: "both"` and the API. */
let both: typeof stack;
beforeAll(async () => {
  const { api, url } = await stack.secondApp({ LOCAL_SETTINGS: JSON.stringify({ accounts: "both" }) });
  both = { ...stack, api, state: { ...stack.state, appUrl: url } };
});

const textOf = (html: string) => html.replace(/<(script|style).*?<\/\1>|<[^>]+>/gs, " ").replace(/\s+/g, " ");
const orgsOf = ({ id }) =>
  stack.sql(
    `select id, name, personal_user_id is not null as personal from orgs join members on org_id = id
     where user_id = $1 order by members.created_at`,
    [id],
  );

async function eventsAbout(id: string) {
  await stack.settle();
  return (await stack.events())
    .filter(({ data }) => data.userId === id)
    .map(({ name, data }) => [name, data]);
}

/** Someone who has signed in and opened the app. */
async function person(app = stack, login = {}) {
  const user = await stack.user(login);
  const browser = await signedIn(app, user);
  const landing = await browser.visit("/dashboard");
  const orgId = (await orgsOf(user))[0]?.id;
  const act = (name: string, fields = {}) => browser.submit(name, { orgId, ...fields });
  return { ...user, browser, landing, orgId, act };
}

describe('with accounts: "personal"', () => {
  test("a person signs up and is on the page that they asked for, with one org however many tabs race", async () => {
    const email = "ann@example.com";
    const browser = visitor(stack);
    await browser.submit("signUp", { email, password, next: "/usage" });
    const id = await userId(stack, { email });
    expect(await eventsAbout(id)).toEqual([]);

    await expect.poll(() => stack.mail(email)).not.toEqual([]);
    const link = new URL((await stack.mail(email))[0].text.match(/http\S+\/auth\/confirm[^\s\]]+/)[0]);
    const { location } = await browser.submit("confirmLink", Object.fromEntries(link.searchParams));
    const tabs = await Promise.all(Array.from({ length: 6 }, () => browser.get(location)));

    expect([location, ...new Set(tabs.map(({ status }) => status))]).toEqual(["/usage", 200]);
    const orgs = await orgsOf({ id });
    expect(orgs).toEqual([{ id: expect.any(String), name: email, personal: true }]);
    await expect.poll(() => eventsAbout(id)).toHaveLength(2);
    expect(Object.fromEntries(await eventsAbout(id))).toEqual({
      "tollgate/user.signed_up": { userId: id, email },
      "tollgate/org.created": { userId: id, orgId: orgs[0].id, personal: true },
    });
    expect(await stack.mail(email)).toHaveLength(1);
  });

  test("twenty calls at once all get the same org", async () => {
    const user = await stack.user();
    const ids = await Promise.all(Array.from({ length: 20 }, () => ensurePersonalOrg(user.id)));
    expect([...new Set(ids)]).toEqual((await orgsOf(user)).map(({ id }) => id));
  });

  test("there is no way to a team, through the app or around it", async () => {
    const { browser, act, orgId, ...me } = await person();
    await service.override(orgId, "seats", 5);
    for (const page of ["/team", "/orgs/new", "/invitations/any"]) {
      const { status, body } = await browser.get(page);
      expect(status, page).toBe(404);
      expect(/(Team|Invitation|an organization) ·/.test(body), `the title of ${page}`).toBe(false);
    }
    const fields = { name: "Acme", email: "b@example.com", role: "admin", memberId: me.id, token: "any" };
    for (const action of ["addOrg", "inviteTeammate", "joinOrg", "changeRole", "handOverOrg", "leaveOrg"])
      expect((await act(action, fields)).problem.detail, action).toBe("There is nothing here.");
    expect((await act("removeOrg", { confirmation: me.email })).code).toBe("not_found");

    const direct = await stack.asUser(me);
    const tries = await Promise.all([
      direct.rpc("create_org", { org_name: "Acme", zone: "UTC", owner: me.id, cause: "me" }),
      direct.rpc("ensure_personal_org", { person: me.id, beside_teams: true, cause: "me" }),
      direct.from("orgs").update({ personal_user_id: null }).eq("id", orgId),
    ]);
    expect(tries.map(({ error }) => error?.code)).toEqual(["42501", "42501", "42501"]);
    await expect(addMember(stack, orgId)).rejects.toThrow("A personal account cannot be shared.");
    await expect(
      stack.sql("select invite($1, 'b@example.com', 'member', 'hash', $2, 'test')", [orgId, me.id]),
    ).rejects.toThrow("A personal account cannot be shared.");
  });

  test("the time zone can be set, and the name follows the address into Stripe", async () => {
    const account = await stack.org("starter");
    const browser = await signedIn(stack, account);
    await browser.submit("saveOrg", { orgId: account.orgId, name: "Acme", timeZone: "Asia/Tokyo" });
    const stored = () => stack.sql("select name, time_zone from orgs where id = $1", [account.orgId]);
    expect(await stored()).toEqual([{ name: account.email, time_zone: "Asia/Tokyo" }]);

    await stack.sql("update auth.users set email = 'moved@example.com' where email = $1", [account.email]);
    await stack.job("follow-contacts");
    expect(await stripe().customers.retrieve(account.stripeCustomerId)).toMatchObject({
      name: "moved@example.com",
      email: "moved@example.com",
    });
  });

  test("deleting the account ends the subscription, deletes the org and leaves no address", async () => {
    const { orgId, stripeCustomerId: customer, ...login } = await stack.org("starter");
    const browser = await signedIn(stack, login);
    const remove = () => browser.submit("removeAccount", { confirmation: login.email });
    await expect(stack.sql("delete from auth.users where email = $1", [login.email])).rejects.toThrow(
      "still has a subscription",
    );
    await stack.fault("stripe", "down");
    expect((await remove()).code).toBe("unavailable");
    await stack.clearFaults();

    expect((await remove()).location).toBe("/sign-in?deleted=1");
    await stack.settle();
    expect((await stripe().subscriptions.list({ customer })).data).toEqual([]);
    expect((await service.call(orgId, "entitlements")).status).toBe(404);
    const kept = await stack.sql(
      "select t::text from audit_log t union all select t::text from org_events t union all select t::text from orgs t",
    );
    expect(JSON.stringify(kept)).toContain(orgId);
    expect(JSON.stringify(kept)).not.toContain(login.email);
  });

  test("an account that is deleted in Supabase takes its org along, even with an address too long for a name", async () => {
    const me = await person(stack, { email: `${"a".repeat(60)}@${"b".repeat(30)}.example` });
    expect(await orgsOf(me)).toMatchObject([{ name: "Personal" }]);
    await stack.sql("delete from auth.users where id = $1", [me.id]);
    expect(await stack.sql("select from orgs where id = $1", [me.orgId])).toEqual([]);
  });

  test("a mailbox gets three free accounts, and the fourth is told why not", async () => {
    for (const tag of [1, 2, 3])
      await ensurePersonalOrg((await stack.user({ email: `x+${tag}@example.com` })).id);
    const { landing, orgId } = await person(stack, { email: "x+4@example.com" });
    expect(landing.body).toContain("This mailbox has too many free accounts");
    expect(orgId).toBeUndefined();
  });

  test("orgs from before the switch are kept: a lone owner's becomes personal, and a team stays a team", async () => {
    const [alone, owner] = [await stack.user(), await stack.user()];
    const solo = await createOrg({ name: "Solo", ownerId: alone.id });
    const team = await createOrg({ name: "Acme", ownerId: owner.id });
    await service.override(team.id, "seats", 5);
    const teammate = await addMember(stack, team.id);

    expect((await (await signedIn(stack, alone)).get("/team")).status).toBe(404);
    expect(await orgsOf(alone)).toEqual([{ id: solo.id, name: "Solo", personal: true }]);
    for (const user of [owner, teammate]) {
      const page = textOf((await (await signedIn(stack, user)).visit("/team")).body);
      expect(page).toMatch(/The people in Acme.* Members 2 of 5/);
      expect(page).not.toContain("Invite");
      expect(await orgsOf(user)).toEqual([{ id: team.id, name: "Acme", personal: false }]);
    }
    await service.override(team.id, "seats", 1);
    await stack.settle();
    expect((await stack.mail(owner.email)).at(-1).text).toMatch(/members/i);
  });
});

// Once the product is yours, so is its wording.
describe.runIf(LOGBOOK.length > 0)(
  'with accounts: "personal" and api: false, no page speaks of teams, the API or what is hidden',
  () => {
    const FORBIDDEN =
      /\b(orgs?|organi[sz]ations?|workspaces?|teams?|members?|owners?|API|batch size|helpdesk)\b/i;
    const GONE = ["/team", "/api-keys", "/orgs/new", "/invitations/[token]"];
    const pages = productFiles(["app"])
      .filter(({ file }) => file.endsWith("/page.tsx") && !file.startsWith("app/admin"))
      .filter(({ file }) => isOurs(file) || file.endsWith("/pricing/page.tsx"))
      .map(({ file }) => addressOf(file))
      .filter((page) => !GONE.includes(page));
    const browsers = [];

    beforeAll(async () => {
      for (const plan of ["free", "pro"]) {
        const account = await stack.org(plan);
        const { orgId } = account;
        const [project] = await stack.sql(
          "insert into projects (org_id, name) values ($1, 'A'), ($1, 'B') returning id",
          [orgId],
        );
        // Over one limit that is shown, and at or past those that are not.
        await service.override(orgId, "projects", 1);
        await service.override(orgId, "support", "sla");
        await service.use(orgId, plan === "free" ? 1_000 : 60_000);
        browsers.push({
          browser: await signedIn(stack, account),
          projectId: project.id,
          email: account.email,
        });
      }
      await stack.job("review-orgs");
      await stack.settle();
    });

    /** What a page shows or reads out, and the sentences in its scripts, where a closed dialog's are. */
    function wordsIn(html: string) {
      const attributes = [...html.matchAll(/ (?:aria-label|title|placeholder|alt)="([^"]*)"/g)];
      const payload = [...html.matchAll(/__next_f\.push\(\[1,(".*?")\]\)<\/script>/gs)]
        .map(([, chunk]) => JSON.parse(chunk))
        .join("");
      // Components are handed the whole catalog, and show only some of it.
      const catalog = JSON.stringify(pricing);
      const sentences = (payload.match(/"(?:[^"\\\n]|\\.)*"/g) ?? []).filter(
        (text) => text.includes(" ") && !catalog.includes(text),
      );
      return [...textOf(html).split(/(?<=\.) /), ...attributes.map(([, text]) => text), ...sentences];
    }

    test.each(pages)("%s", async (page) => {
      for (const { browser, projectId } of browsers) {
        const query = page === "/billing/change" ? "?plan=starter&interval=month" : "";
        const { body } = await browser.visit(page.replace("[id]", projectId) + query);
        expect(wordsIn(body).filter((text) => FORBIDDEN.test(text.replace(/owner-\w+@/g, "")))).toEqual([]);
      }
    });

    test("nor does a mail, whose link opens its page", async () => {
      const { browser, email } = browsers[1];
      const { subject, text, links } = (await stack.mail(email)).at(-1);
      expect(`${subject} ${text}`).not.toMatch(FORBIDDEN);
      const { pathname, search } = new URL(links[0]);
      expect(await browser.visit(pathname + search)).toMatchObject({
        status: 200,
        address: pathname + search,
      });
      expect((await browsers[0].browser.visit(pathname + search)).status).toBe(404);
    });

    test("the sweep reads dialogs, banners and the audit log", async () => {
      const read = async (page) => wordsIn((await browsers[1].browser.visit(page)).body).join(" ");
      expect(await read("/account")).toContain("ends at once with no refund");
      expect(await read("/audit-log")).toMatch(/Your account is over its limits.*created the account/);
    });
  },
);

describe("with api: false", () => {
  test("keys cannot be made or used, while sessions and the service token work", async () => {
    const { browser, act, orgId, ...login } = await person();
    const withApi = await signedIn(both, login);
    const { secret: token } = (await withApi.submit("addKey", { orgId, name: "From before" })).data;
    expect((await both.api("/api/v1/ping", { token })).status).toBe(200);

    expect((await act("addKey", { name: "New" })).code).toBe("not_found");
    expect((await stack.api("/api/v1/ping", { token })).status).toBe(404);
    expect((await stack.api("/api/v1/entitlements", { token })).status).toBe(401);
    for (const page of ["/api-keys", "/docs/api", "/api/v1/openapi.json"])
      expect((await browser.get(page)).status, page).toBe(404);
    for (const page of ["/api-keys", "/docs/api"])
      expect(/API (keys|reference) ·/.test((await browser.get(page)).body), `the title of ${page}`).toBe(
        false,
      );
    expect((await browser.get(`/api/v1/entitlements?org=${orgId}`)).body.plan).toBe("free");
    expect((await service.use(orgId, 1)).status).toBe(200);
  });

  test("a hidden limit is enforced, and its refusal does not name it", async () => {
    const { orgId } = await stack.org("free");
    expect((await consume(orgId, "api_calls", { amount: 1_001 })).problem).toMatchObject({
      detail: "This would go over a limit of your plan.",
      prompt: null,
      capability: "api_calls",
      limit: 1_000,
      upgradeUrl: expect.stringContaining("plan=starter"),
    });
  });

  test("pages get a catalog with more hidden in it, and the published one stays as it was", async () => {
    const hidden = ({ capabilities }) =>
      Object.keys(pricing.capabilities).filter((key) => capabilities[key].hidden);
    const { orgId } = await stack.org("free");
    const all = ["seats", "api_calls", "api_rate", "batch_size", "support"];
    expect(hidden(await currentCatalog())).toEqual(expect.arrayContaining(all));
    expect(hidden(await catalogFor(orgId))).toEqual(hidden(await currentCatalog()));
    expect(hidden((await latestPublished()).catalog)).toEqual(hidden(pricing));
  });
});

describe('with accounts: "both"', () => {
  async function teamOf(owner, seats = 5) {
    expect((await owner.act("addOrg", { name: "Acme" })).code).toBe("ok");
    const { id } = (await orgsOf(owner)).at(-1);
    if (seats > 1) await service.override(id, "seats", seats);
    return id;
  }

  test("a person starts in Personal, which cannot be shared, and has three free teams besides", async () => {
    const me = await person(both);
    expect(me.landing.body).toContain("Switch organization: Personal");
    expect(textOf(me.landing.body)).not.toContain("Members");
    expect((await me.act("inviteTeammate", { email: "b@example.com", role: "member" })).code).toBe(
      "not_found",
    );

    for (const _ of [1, 2, 3]) await teamOf(me, 1);
    expect((await me.act("addOrg", { name: "Fourth" })).problem.detail).toContain("3 free organizations");
  });

  test("a team on a plan with one seat is never warned that it is full", async () => {
    const me = await person(both);
    const teamId = await teamOf(me, 1);
    await stack.settle();
    const { body } = await me.browser.visit("/team");
    expect(textOf(body)).toContain("Members 1 of 1");
    expect(body).not.toMatch(/1 of 1 used|class="[^"]*\bbg-(danger|warning)[ "][^>]*style=/);
    expect(
      (await stack.events()).filter(({ data }) => data.orgId === teamId).map(({ name }) => name),
    ).toEqual(["tollgate/org.created"]);
    expect(await stack.mail(me.email)).toEqual([]);
  });

  test("someone who is invited lands in the team, and each step of theirs is announced once", async () => {
    const owner = await person(both);
    const orgId = await teamOf(owner);
    const guest = await stack.user();
    await owner.act("inviteTeammate", { orgId, email: guest.email, role: "admin" });
    const token = (await invitationLink(stack, guest.email)).split("/").at(-1);
    const browser = visitor(both);
    await browser.submit("signIn", { ...guest, next: `/invitations/${token}` });
    await Promise.all([1, 2].map(() => browser.submit("joinOrg", { token })));

    expect((await browser.visit("/dashboard")).body).toContain("What is happening in Acme");
    const [, personal] = await orgsOf(guest);
    await browser.submit("leaveOrg", { orgId });
    expect((await browser.visit("/dashboard")).body).toContain("What is happening in your account");
    await expect.poll(() => eventsAbout(guest.id)).toHaveLength(4);
    expect(Object.fromEntries(await eventsAbout(guest.id))).toEqual({
      "tollgate/user.signed_up": { userId: guest.id, email: guest.email },
      "tollgate/member.joined": { userId: guest.id, orgId, role: "admin" },
      "tollgate/org.created": { userId: guest.id, orgId: personal.id, personal: true },
      "tollgate/member.left": { userId: guest.id, orgId, role: "admin" },
    });
    expect(await stack.mail(owner.email)).toEqual([]);
  });

  test("a team's only owner cannot delete their account, and keeps their own subscription", async () => {
    const { stripeCustomerId: customer, ...login } = await stack.org("starter");
    const browser = await signedIn(both, login);
    await browser.submit("addOrg", { name: "Acme" });
    const { problem } = await browser.submit("removeAccount", { confirmation: login.email });
    expect(problem.detail).toMatch(/^You are the only owner of Acme\./);
    expect((await stripe().subscriptions.list({ customer })).data).toMatchObject([{ status: "active" }]);
  });
});

test("a sign-up is announced with no org at all, unless the account is erased first", async () => {
  const [kept, erased] = [await stack.user(), await stack.user()];
  await stack.sql("delete from auth.users where id = $1", [erased.id]);
  await stack.job("review-orgs");
  expect(await eventsAbout(kept.id)).toEqual([
    ["tollgate/user.signed_up", { userId: kept.id, email: kept.email }],
  ]);
  expect(await eventsAbout(erased.id)).toEqual([]);
});

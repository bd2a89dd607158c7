import { describe, expect, test } from "vitest";
import { addMember, invitationLink, userId } from "../support/people";
import { useStack } from "../support/stack";
import { signedIn, visitor } from "../support/visitor";

const stack = useStack({ quick: true, build: true });
const DAY = 86_400;

async function team(plan: string) {
  const owner = await stack.org(plan);
  const { orgId } = owner;
  const browser = await signedIn(stack, owner);
  const act = (name: string, fields = {}) => browser.submit(name, { orgId, ...fields });
  return {
    owner,
    orgId,
    browser,
    act,
    read: async (address: string) =>
      (await browser.visit(address)).body.replace(/<script.*?<\/script>|<[^>]+>/gs, ""),
    async invite(email: string) {
      expect((await act("inviteTeammate", { email, role: "member" })).code).toBe("ok");
      const address = await invitationLink(stack, email);
      return { address, token: address.split("/").at(-1) };
    },
    async override(capability: string, value: unknown) {
      const body = { capability, value, until: "2100-01-01T00:00:00Z", reason: "A test", actor: "support" };
      const token = stack.state.serviceToken;
      expect((await stack.api(`/api/v1/orgs/${orgId}/overrides`, { token, body })).status).toBe(201);
    },
  };
}

describe("mail scanners", () => {
  test("opening an invitation does not use it up; pressing its button does", async () => {
    const { orgId, invite } = await team("free");
    const guest = await stack.user();
    const { address, token } = await invite(guest.email);
    const members = () => stack.sql("select role from members where org_id = $1", [orgId]);

    const browser = await signedIn(stack, guest);
    for (const opener of [visitor(stack), visitor(stack), browser]) {
      expect((await opener.visit(address)).body).toContain(`${guest.email} is invited as a member`);
    }
    expect(await members()).toHaveLength(1);
    expect((await browser.submit("joinOrg", { token })).location).toBe("/dashboard");
    expect(await members()).toHaveLength(2);
    expect((await browser.submit("joinOrg", { token })).code).toBe("not_found");
  });
});

describe("an invitation's page", () => {
  test("says when it is for another address, and when it has expired", async () => {
    const { invite, read, act } = await team("free");
    const { address, token } = await invite("elsewhere@example.com");
    expect(await read(address)).toContain("This invitation is for another address");
    expect((await act("joinOrg", { token })).code).toBe("forbidden");
    expect((await visitor(stack).submit("joinOrg", { token })).code).toBe("unauthenticated");
    expect((await act("signOut", { next: address })).location).toBe(
      `/sign-in?next=${encodeURIComponent(address)}`,
    );

    await stack.advance(7 * DAY);
    expect(await read(address)).toContain("It has expired");
  });

  test("says when no seat is left, and works once there is one", async () => {
    const { invite, override } = await team("free");
    const guest = await stack.user();
    const { token } = await invite(guest.email);
    const browser = await signedIn(stack, guest);
    await override("seats", 1);
    expect((await browser.submit("joinOrg", { token })).problem).toMatchObject({
      detail: expect.stringMatching(/^No seat is left/),
      upgradeUrl: null,
    });
    await override("seats", 2);
    expect((await browser.submit("joinOrg", { token })).code).toBe("ok");
  });
});

test("the last owner hands over before leaving, and the next deletes the org by its name", async () => {
  const { orgId, act, browser } = await team("starter");
  const heir = await addMember(stack, orgId);
  expect((await act("leaveOrg")).problem.detail).toMatch(/^An org needs an owner/);
  await act("handOverOrg", { memberId: await userId(stack, heir) });
  expect((await act("leaveOrg")).code).toBe("ok");
  expect((await browser.visit("/dashboard")).body).toContain("Create an organization");

  const heirs = await signedIn(stack, heir);
  await heirs.submit("saveOrg", { orgId, name: "Acme  Inc" });
  expect((await heirs.submit("removeOrg", { orgId, confirmation: "Acme" })).problem.field).toBe(
    "confirmation",
  );
  expect((await heirs.submit("removeOrg", { orgId, confirmation: "Acme Inc" })).code).toBe("ok");
  expect(await stack.sql("select from orgs where id = $1", [orgId])).toEqual([]);
});

test("whoever leaves or hands over is told whose card pays, and which invitations go", async () => {
  const { orgId, invite, browser } = await team("starter");
  await addMember(stack, orgId);
  await invite("pending@example.com");
  const settings = (await browser.visit("/settings")).body;
  expect(settings).toContain("The card on file keeps paying, even if it is yours");
  expect(settings).toMatch(/This withdraws invitations that you sent.*pending@example.com/s);
  expect((await browser.visit("/team")).body).toContain("The card on file keeps paying, even if it is yours");

  const free = (await (await team("free")).browser.visit("/settings")).body;
  expect(free).not.toMatch(/card on file|withdraws invitations/);
});

test("the dialogs that delete an org and an account say what is kept", async () => {
  const { browser } = await team("free");
  expect((await browser.visit("/settings")).body).toMatch(/What is kept.*Its audit log.*stay with Stripe/s);
  expect((await browser.visit("/account")).body).toMatch(/What is kept.*address is erased.*one-way hash/s);
});

test("the page for a new org leads back to an org, or to the console, if there is one", async () => {
  const links = async (browser) =>
    (await browser.visit("/orgs/new")).body.match(/(?<=>)(Back to the dashboard|Open the console)(?=<)/g);
  const user = await stack.user();
  const newcomer = await signedIn(stack, user);
  expect(await links(newcomer)).toBeNull();
  await stack.sql("insert into operators values ($1)", [user.id]);
  expect(await links(newcomer)).toEqual(["Open the console"]);
  expect(await links((await team("free")).browser)).toEqual(["Back to the dashboard"]);
});

test("a link into another of your orgs opens it, and one into a stranger's is a 404", async () => {
  const [{ owner, browser }, second, strangers] = [await team("free"), await team("pro"), await team("free")];
  await addMember(stack, second.orgId, "member", owner);
  for (const path of ["/team", "/settings", "/audit-log"]) {
    const { location } = await browser.get(`${path}?org=${second.orgId}`);
    expect(location).toMatch(`/orgs/${second.orgId}?next=${encodeURIComponent(path)}`);
    expect((await browser.get(`${path}?org=${strangers.orgId}`)).status).toBe(404);
  }
});

test("a read-only member is told so, and can still read notifications and leave", async () => {
  const { orgId, override } = await team("free");
  const member = await addMember(stack, orgId, "admin");
  await override("seats", 1);
  await stack.advance(14 * DAY + 60);

  const browser = await signedIn(stack, member);
  const { body } = await browser.visit("/notifications");
  expect(body).toContain("You can only read");
  expect(body).toMatch(/Notifications, \d+ unread/);
  expect((await browser.submit("addKey", { orgId, name: "Mine" })).code).toBe("limit_reached");

  const [, upTo] = body.match(/name="upTo" value="([^"]+)"/);
  expect((await browser.submit("readNotifications", { orgId, upTo })).code).toBe("ok");
  expect((await browser.visit("/notifications")).body).not.toMatch(/\d+ unread/);
  expect((await browser.submit("leaveOrg", { orgId })).code).toBe("ok");
});

test("only a count can have picks, and no more than the stated number", async () => {
  const { act } = await team("free");
  expect((await act("keepActive", { capability: "projects" })).code).toBe("ok");
  expect((await act("keepActive", { capability: "api_calls" })).problem.field).toBe("capability");
  const ids = Array.from({ length: 1_001 }, String);
  expect((await act("keepActive", { capability: "projects", ids })).problem.detail).toBe(
    "Choose at most 1000.",
  );
});

describe("the audit log", () => {
  test("says who did what, the old and new value and the cause, even of someone who has gone", async () => {
    const { owner, orgId, act, read } = await team("pro");
    const member = await addMember(stack, orgId);
    const memberId = await userId(stack, member);
    await act("changeRole", { memberId, role: "admin" });
    await act("removeTeammate", { memberId });

    const log = await read("/audit-log");
    expect(log).toContain(`${owner.email} changed the role of ${member.email}.role: member → admin`);
    expect(log).toContain(`${owner.email} removed ${member.email}.`);
    expect(log).toContain("granted the Pro plan.");
    expect(log).toMatch(/cause: request:[\w-]{36}/);
  });

  test("says how each invitation ended, whatever address its invitee has today", async () => {
    const { owner, act, invite, read } = await team("pro");
    const guest = await stack.user();
    await invite(guest.email);
    const { token } = await invite(guest.email);
    await (await signedIn(stack, guest)).submit("joinOrg", { token });
    await invite("withdrawn@example.com");
    const [{ id }] = await stack.sql("select id from invitations where email = 'withdrawn@example.com'");
    await act("removeInvitation", { invitationId: id });
    await stack.sql("update auth.users set email = 'moved@example.com' where id = $1", [guest.id]);
    await stack.sql("update auth.users set email = 'withdrawn@example.com' where email = $1", [owner.email]);

    const log = await read("/audit-log");
    expect(log).toContain("moved@example.com accepted their invitation.");
    expect(log).toContain(`replaced the invitation to ${guest.email}.`);
    expect(log).toContain("withdrew the invitation to withdrawn@example.com.");
  });

  test("pages through every entry once", async () => {
    const { orgId, browser } = await team("pro");
    await stack.sql(
      "insert into api_keys (org_id, name, hash, hint) select $1, 'Key ' || n, gen_random_uuid(), 'abcd' from generate_series(1, 60) n",
      [orgId],
    );
    const first = (await browser.visit("/audit-log")).body;
    const second = (await browser.visit(`/audit-log${first.match(/href="(\?before=\d+)"/)[1]}`)).body;
    const keys = (first + second).match(/(?<=<\/span> created the API key “Key )\d+/g);
    expect(keys.map(Number)).toEqual(Array.from({ length: 60 }, (_, index) => 60 - index));
    expect(second).not.toContain(">Older<");
  });

  test("names the plan that has it, and sends no entry, to an org without it", async () => {
    const { browser } = await team("starter");
    const { body } = await browser.visit("/audit-log");
    expect(body).toContain("Get Pro for $49 / month");
    expect(body).not.toContain("created the organization");
  });
});

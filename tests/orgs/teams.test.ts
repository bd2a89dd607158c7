import { describe, expect, test } from "vitest";
import { syncOutdatedContacts } from "@/lib/billing/billing-contact";
import { stripe } from "@/lib/clients/stripe";
import { db } from "@/lib/clients/supabase";
import { deleteAccount } from "@/lib/orgs/accounts";
import { deleteOrg } from "@/lib/orgs/delete";
import { acceptInvitation, findInvitation, invite, listInvitations } from "@/lib/orgs/invitations";
import { handOver, listMembers, removeMember, setRole } from "@/lib/orgs/members";
import { updateOrg } from "@/lib/orgs/orgs";
import { addProject } from "../support/projects";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by, team } from "../support/team";

const stack = useStack({ quick: true });
const service = serviceApi(stack);
const roles = async ({ orgId }) => (await listMembers(orgId)).items.map(({ role }) => role);
const successes = async (tries) =>
  (await Promise.allSettled(tries)).filter(({ status }) => status === "fulfilled").length;

async function invited(org, email, role = "member") {
  await invite({ ...org, email, role });
  return (await stack.mail(email)).at(-1).links[0].split("/").at(-1);
}

test("an invitation takes the last seat, and does not count against itself", async () => {
  const [org, user] = [await team(stack, "free"), await stack.user()];
  await invited(org, user.email);
  const token = await invited(org, user.email);
  await expect(invited(org, "third@example.com")).rejects.toThrow("The limit on seats is 2");

  expect((await findInvitation(token)).email).toBe(user.email);
  await acceptInvitation({ token, user, by });

  expect(await roles(org)).toEqual(["owner", "member"]);
  expect((await service.has(org.orgId, "seats")).used).toBe(2);
  await expect(acceptInvitation({ token, user, by })).rejects.toThrow("was used");
});

test("ten invitations for one seat make one", async () => {
  const org = await team(stack, "free");
  const tries = Array.from({ length: 10 }, (_, n) =>
    invite({ ...org, email: `p${n}@example.com`, role: "member" }),
  );
  expect(await successes(tries)).toBe(1);
  expect(await listInvitations(org.orgId)).toHaveLength(1);
});

test("seats are checked again on accepting, and the invitation outlasts the refusal", async () => {
  const [org, user] = [await team(stack, "free"), await stack.user()];
  const token = await invited(org, user.email);
  await service.override(org.orgId, "seats", 1);
  await expect(acceptInvitation({ token, user, by })).rejects.toThrow("The limit on seats is 1");
  await service.override(org.orgId, "seats", 2);
  expect(await acceptInvitation({ token, user, by })).toEqual({ orgId: org.orgId });
});

test("only the verified invited address accepts, in any letter case", async () => {
  const [org, user, stranger] = [await team(stack, "starter"), await stack.user(), await stack.user()];
  const token = await invited(org, user.email.toUpperCase());
  await expect(acceptInvitation({ token, user: stranger, by })).rejects.toThrow("another address");
  await stack.sql("update auth.users set email_confirmed_at = null where id = $1", [user.id]);
  await expect(acceptInvitation({ token, user, by })).rejects.toThrow("another address");
  await stack.sql("update auth.users set email_confirmed_at = now() where id = $1", [user.id]);
  await acceptInvitation({ token, user, by });
  await expect(invited(org, user.email)).rejects.toThrow("already a member");
});

test("an invitation expires after 7 days and frees its seat", async () => {
  const [org, user] = [await team(stack, "free"), await stack.user()];
  const token = await invited(org, user.email);
  await stack.advance(7 * 86_400);
  await expect(acceptInvitation({ token, user, by })).rejects.toThrow("expired");
  expect((await service.has(org.orgId, "seats")).used).toBe(1);
});

test("an org's name stays text in an invitation", async () => {
  const org = await team(stack, "free");
  await updateOrg({ ...org, name: "<b>x</b>\r\nBcc: spy@example.com", timeZone: "UTC" });
  await invited(org, "guest@example.com");
  const [mail] = await stack.mail("guest@example.com");
  expect(mail).toMatchObject({
    html: expect.stringContaining("Join &lt;b&gt;x&lt;/b&gt;"),
    subject: expect.stringContaining("<b>x</b> Bcc: spy@example.com"),
  });
  expect(await stack.mail("spy@example.com")).toEqual([]);
});

test("an admin manages members but not owners, and a member manages nobody", async () => {
  const org = await team(stack, "starter");
  const [admin, member] = [await org.join("admin"), await org.join()];
  await expect(setRole({ ...org, user: admin, memberId: admin.id, role: "owner" })).rejects.toThrow(
    "Only an owner",
  );
  await expect(removeMember({ ...org, user: admin, memberId: org.user.id })).rejects.toThrow("Only an owner");
  await expect(invite({ ...org, user: admin, email: "a@example.com", role: "owner" })).rejects.toThrow(
    "Only an owner",
  );
  await expect(removeMember({ ...org, user: member, memberId: admin.id })).rejects.toThrow("Only an admin");
  await expect(deleteOrg({ ...org, user: admin })).rejects.toThrow("Only an owner");
  expect((await stripe().subscriptions.list({ customer: org.stripeCustomerId })).data).toHaveLength(1);
  await removeMember({ ...org, user: admin, memberId: member.id });
  expect(await roles(org)).toEqual(["owner", "admin"]);
});

test("an owner who is removed cannot come back through an invitation of their own", async () => {
  const org = await team(stack, "starter");
  const [leaving, admin, secondAddress] = [
    await org.join("owner"),
    await org.join("admin"),
    await stack.user(),
  ];
  const token = await invited({ ...org, user: leaving }, secondAddress.email, "owner");
  await expect(invited({ ...org, user: admin }, secondAddress.email)).rejects.toThrow("Only an owner");
  await removeMember({ ...org, memberId: leaving.id });
  await expect(acceptInvitation({ token, user: secondAddress, by })).rejects.toThrow("withdrawn");
});

test("the last owner can leave only after handing over", async () => {
  const org = await team(stack, "free");
  const heir = await org.join();
  const leave = () => removeMember({ ...org, memberId: org.user.id });
  await expect(leave()).rejects.toThrow("An org needs an owner");
  await handOver({ ...org, memberId: heir.id });
  expect(await roles(org)).toEqual(["admin", "owner"]);
  await leave();
  expect(await roles(org)).toEqual(["owner"]);
});

test.each([
  ["leave", (org, user) => removeMember({ ...org, user, memberId: user.id })],
  ["demote each other", (org, user, other) => setRole({ ...org, user, memberId: other.id, role: "admin" })],
])("of two owners who %s at once, one succeeds", async (_, act) => {
  const org = await team(stack, "free");
  const second = await org.join("owner");
  expect(await successes([act(org, org.user, second), act(org, second, org.user)])).toBe(1);
  expect((await roles(org)).filter((role) => role === "owner")).toHaveLength(1);
});

test("deleting an org cancels its subscription first, and deletes nothing if Stripe fails", async () => {
  const org = await team(stack, "starter");
  await addProject(org);
  await stack.fault("stripe", "down");
  await expect(deleteOrg(org)).rejects.toThrow(/Stripe/);
  expect((await service.has(org.orgId, "projects")).used).toBe(1);

  await stack.fault("stripe", "ok");
  await deleteOrg(org);
  await stack.settle();

  const { data } = await stripe().subscriptions.list({ customer: org.stripeCustomerId, status: "all" });
  expect(data.map(({ status }) => status)).toEqual(["canceled"]);
  expect((await stack.api("/api/v1/ping", { token: org.apiKey })).status).toBe(401);
  const log = await stack.sql(
    "select actor from audit_log where org_id = $1 and subject = 'orgs' and action = 'delete'",
    [org.orgId],
  );
  expect(log).toEqual([{ actor: `user:${org.user.id}` }]);
});

const changeAddress = (user, email) =>
  stack.sql("update auth.users set email = $1 where id = $2", [email, user.id]);
const rename = (org, name) => updateOrg({ ...org, name, timeZone: "UTC" });

describe("the billing contact", () => {
  async function contact(org) {
    const { name, email } = await stripe().customers.retrieve(org.stripeCustomerId);
    return { name, email };
  }
  const outdated = (org) => stack.sql("select 1 from outdated_contacts where org_id = $1", [org.orgId]);
  const followed = (org) => expect.poll(() => outdated(org)).toEqual([]);
  async function subjects({ email }) {
    await stack.job("send-mail");
    return (await stack.mail(email)).map(({ subject }) => subject);
  }

  test("follows a rename, a hand-over and a changed address, and the new owner is mailed once", async () => {
    const org = await team(stack, "starter");
    const [, heir] = [await org.join("owner"), await org.join()];
    await rename(org, "Acme");
    await followed(org);
    expect(await contact(org)).toEqual({ name: "Acme", email: org.email });

    await handOver({ ...org, memberId: heir.id });
    await followed(org);
    expect(await contact(org)).toEqual({ name: "Acme", email: heir.email });
    expect(await subjects(heir)).toEqual([`${heir.email} is now an owner (Acme)`]);
    expect((await stack.mail(heir.email))[0].text).toContain("The card on file keeps paying");

    await org.join("owner");
    await changeAddress(heir, "heir@example.org");
    await stack.job("follow-contacts");
    expect(await contact(org)).toEqual({ name: "Acme", email: "heir@example.org" });
  });

  test("moves on from an owner who is removed, and both sides hear that the card still pays", async () => {
    const org = await team(stack, "starter");
    const other = await org.join("owner");
    await removeMember({ ...org, user: other, memberId: org.user.id });
    await followed(org);
    expect((await contact(org)).email).toBe(other.email);
    for (const reader of [org, other])
      expect(await subjects(reader)).toEqual([expect.stringContaining(`${org.email} is no longer an owner`)]);
    expect((await stack.mail(org.email))[0].text).toContain("as an owner, an admin or the former owner");
  });

  test("keeps what someone set in the portal, even an earlier name or an earlier owner", async () => {
    const org = await team(stack, "starter");
    const [first, heir, third] = [await contact(org), await org.join(), await org.join()];
    await rename(org, "Short name");
    await handOver({ ...org, memberId: heir.id });
    await followed(org);
    await stripe().customers.update(org.stripeCustomerId, first);

    await rename(org, "Shorter");
    await handOver({ ...org, user: heir, memberId: third.id });
    await followed(org);
    expect(await contact(org)).toEqual(first);
  });

  test("catches up after a Stripe outage, though the owner has deleted their account meanwhile", async () => {
    const org = await team(stack, "starter");
    const heir = await org.join();
    await stack.fault("stripe", "down");
    await rename(org, "First try");
    await rename(org, "Second try");
    await handOver({ ...org, memberId: heir.id });
    await deleteAccount(org.user.id, by);
    await syncOutdatedContacts();
    expect(await outdated(org)).toHaveLength(3);

    await stack.fault("stripe", "ok");
    await stack.job("follow-contacts");
    expect(await contact(org)).toEqual({ name: "Second try", email: heir.email });
  });
});

describe("erasure", () => {
  const tables = async () =>
    (
      await stack.sql(
        "select oid::regclass::text as name from pg_class where relkind = 'r' and relnamespace::regnamespace::text in ('public', 'private', 'auth')",
      )
    ).map(({ name }) => name);
  /** The tables in which any column of any row holds this text. */
  async function holding(text) {
    const search = (await tables()).map(
      (name) =>
        `select '${name}' as name where exists (select from ${name} t where strpos(lower(t::text), $1) > 0)`,
    );
    return (await stack.sql(`${search.join(" union ")} order by 1`, [text])).map(({ name }) => name);
  }
  const RECORDS = ["audit_log", "mails", "org_events", "alerts", "alert_mails", "review_mails", "grants"];
  const counts = async () =>
    (await stack.sql(`select ${RECORDS.map((name) => `(select count(*)::int from ${name}) as ${name}`)}`))[0];

  test("a deleted account's addresses are in no table, and the rows that held them stay", async () => {
    const [org, elsewhere] = [await team(stack, "pro"), await team(stack, "free")];
    const [earlier, email] = ["ann.earlier@erased.example", "r&d+ann@erased.example"];
    const ann = await stack.user({ email: earlier });
    await stack.asUser(ann);
    await acceptInvitation({ token: await invited(org, earlier, "admin"), user: ann, by });
    await setRole({ ...org, memberId: ann.id, role: "owner" });
    await changeAddress(ann, email);
    await invited(elsewhere, email);
    await service.override(org.orgId, "seats", 99, {
      actor: email,
      reason: `Asked by\n${email.toUpperCase()}.`,
    });
    await stack.sql("insert into operators values ($1)", [ann.id]);
    await stack.sql("select raise_alert('ann', 'test', $1, $2)", [`'${email}' wrote in`, org.orgId]);
    await stack.sql("select queue_alert_mails()");
    await stack.sql("insert into review_mails (week, address) values ('2000-01-03', $1)", [email]);
    await stack.settle();
    expect(await holding("@erased.example")).toEqual(
      expect.arrayContaining([...RECORDS, "invitations", "auth.audit_log_entries"]),
    );
    const before = await counts();
    const [{ last }] = await stack.sql("select max(id) as last from audit_log");

    await deleteAccount(ann.id, by);
    await stack.settle();

    expect(await holding("@erased.example")).toEqual([]);
    for (const [table, count] of Object.entries(await counts()))
      expect(count, table).toBeGreaterThanOrEqual(before[table]);
    const added = await stack.sql("select subject, action from audit_log where id > $1 order by subject", [
      last,
    ]);
    expect(added).toEqual(
      ["accounts", "invitations", "members", "operators"].map((subject) => ({ subject, action: "delete" })),
    );
    expect(await stack.sql("select reason from grants where actor = '[erased]'")).toEqual([
      { reason: "Asked by\n[erased]." },
    ]);
    expect((await service.has(org.orgId, "seats")).limit).toBe(99);
  });

  test("deleting it in Supabase erases it too, and nobody else's address is touched", async () => {
    const [org, user] = [await team(stack, "pro"), await stack.user({ email: "shared@example.net" })];
    await changeAddress(user, "ann@example.net");
    await stack.user({ email: "shared@example.net" });
    const others = ["joann@example.net", "o'ann@example.net", "ann@example.net.au", "shared@example.net"];
    for (const email of ["ann@example.net", ...others]) await invited(org, email);

    expect((await db().auth.admin.deleteUser(user.id)).error).toBeNull();

    const logged = await stack.sql(
      "select new_value ->> 'email' as email from audit_log where org_id = $1 and subject = 'invitations' and action = 'insert' order by id",
      [org.orgId],
    );
    expect(logged.map(({ email }) => email)).toEqual(["[erased]", ...others]);
  });

  test("an audit row allows no other change, even during an erasure", async () => {
    const org = await team(stack, "free");
    await invited(org, "kept@example.com");
    const edit = (change) =>
      `update audit_log set ${change} where org_id = '${org.orgId}' and subject = 'invitations'`;
    const erase = `new_value = jsonb_set(new_value, '{email}', '"[erased]"')`;
    const erasing = (statement) =>
      `do $$ begin perform set_config('tollgate.erasing', private.address_pattern('{kept@example.com}'), true); ${statement}; end $$`;
    for (const statement of [
      edit(erase),
      erasing(edit(`${erase}, actor = 'x'`)),
      erasing("delete from audit_log"),
    ])
      await expect(stack.sql(statement)).rejects.toThrow("cannot be changed or removed");
    await expect(stack.sql("select private.erase_addresses('member')")).rejects.toThrow(
      "Only email addresses",
    );
    expect((await db().from("audit_log").update({ actor: "x" }).eq("org_id", org.orgId)).error.code).toBe(
      "42501",
    );
    expect(await holding("kept@example.com")).toContain("audit_log");
  });

  test.each([
    ["small", 0],
    ["large", 2_000],
  ])("deleting a %s org erases whom it invited at once, from its own log alone", async (_, size) => {
    const [org, other] = [await team(stack, "free"), await team(stack, "free")];
    for (const each of [org, other]) await invited(each, "invitee@example.com");
    await stack.sql("create table if not exists bulk (org_id uuid references orgs on delete cascade)");
    await stack.sql("insert into bulk select $1 from generate_series(1, $2::int)", [org.orgId, size]);
    await stack.fault("jobs", "down");
    await deleteOrg(org);
    expect(await stack.sql("select from orgs where id = $1", [org.orgId])).toHaveLength(size ? 1 : 0);
    const logged = ({ orgId }) =>
      stack.sql(
        "select coalesce(new_value, old_value) ->> 'email' as email from audit_log where org_id = $1 and subject = 'invitations'",
        [orgId],
      );
    expect(await logged(org)).toEqual([{ email: "[erased]" }, { email: "[erased]" }]);
    expect(await logged(other)).toEqual([{ email: "invitee@example.com" }]);
  });

  test("one statement erases the accounts that were deleted before there was erasure", async () => {
    const org = await team(stack, "starter");
    const [gone, staying] = [await stack.user(), await stack.user()];
    for (const user of [gone, staying])
      await acceptInvitation({ token: await invited(org, user.email), user, by });
    await stack.sql(`do $$ begin
      alter table auth.users disable trigger tollgate_erase_account;
      delete from auth.users where id = '${gone.id}';
      alter table auth.users enable trigger tollgate_erase_account;
    end $$`);
    expect(await holding(gone.email)).toEqual(["audit_log", "org_events"]);

    await stack.sql("select private.erase_already_deleted()");
    expect(await holding(gone.email)).toEqual([]);
    expect(await holding(staying.email)).toContain("audit_log");
  });
});

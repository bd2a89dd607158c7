import { randomUUID } from "node:crypto";
import { Ratelimit } from "@upstash/ratelimit";
import { describe, expect, test } from "vitest";
import { generateApiKey } from "@/lib/auth/api-key";
import { ENTITLEMENT_READS, hmacIdentifier, networkOf } from "@/lib/auth/throttle";
import { DEVICE_COOKIE, FORM_LIMITS } from "@/lib/auth/throttle-forms";
import { BAD_TOKENS } from "@/lib/auth/throttle-tokens";
import { redis } from "@/lib/clients/redis";
import { db } from "@/lib/clients/supabase";
import { addressIn } from "@/lib/http/client-address";
import { rateKey } from "@/lib/metering/keys";
import { debitRate, type Rate } from "@/lib/metering/rates";
import { abuseFlags } from "@/lib/operator/abuse";
import { createApiKey } from "@/lib/orgs/api-keys";
import { createOrg } from "@/lib/orgs/orgs";
import { operator } from "../support/operator";
import { addProject } from "../support/projects";
import { useStack } from "../support/stack";
import { by, team } from "../support/team";
import { signedIn, visitor } from "../support/visitor";

const stack = useStack({ quick: true, build: true, startAt: "2031-03-10T09:00:00Z" });

const found = (user) => createOrg({ name: "Farm", ownerId: user.id });
const from = (address) => ({ "x-forwarded-for": address });

/** A new browser, behind a proxy that reports this address. */
const browserAt = (address) =>
  visitor({
    ...stack,
    api: (path, call) => stack.api(path, { ...call, headers: { ...call.headers, ...from(address) } }),
  });

test.each([
  ["203.0.113.7", "203.0.113.7"],
  ["198.51.100.1, 203.0.113.7:4711", "203.0.113.7"],
  ["::ffff:203.0.113.7", "203.0.113.7"],
  ["2001:DB8:0:1:aaaa::1", "2001:db8:0:1::"],
  ["[2001:db8:0:1::2]:443", "2001:db8:0:1::"],
  ["203.0.113.7, nonsense", undefined],
  [null, undefined],
])("a caller reported as %s counts as %s", (header, address) => {
  expect(addressIn(header)).toBe(address);
});

describe("free orgs", () => {
  test("an address that is not verified gets no org and joins none", async () => {
    const { data } = await db().auth.admin.createUser({ email: "unverified@example.com" });
    await expect(found(data.user)).rejects.toThrow("Confirm your email");
    const { orgId } = await stack.org("free");
    const joined = await db()
      .from("members")
      .insert({ org_id: orgId, user_id: data.user.id, role: "member" });
    expect(joined.status).toBe(403);
  });

  test("twelve at once from three spellings of one mailbox make three, for the secret key too", async () => {
    const emails = ["ann.lee@gmail.com", "AnnLee+1@gmail.com", "annlee+a+b@googlemail.com"];
    const users = await Promise.all(emails.map((email) => stack.user({ email })));
    const tries = await Promise.allSettled(users.flatMap((user) => [1, 2, 3, 4].map(() => found(user))));
    expect(tries.filter(({ status }) => status === "fulfilled")).toHaveLength(3);

    const { data: org } = await db().from("orgs").insert({ name: "Direct" }).select().single();
    const owned = await db().from("members").insert({ org_id: org.id, user_id: users[0].id, role: "owner" });
    expect(owned.error.message).toContain("3 free organizations");
  });

  test("handing an org over makes no room, and deleting one does, ten times in 30 days", async () => {
    const org = await team(stack, "free");
    const heir = await org.join();
    await found(org.user);
    let last = await found(org.user);
    await stack.sql("select hand_over($1, $2, $3, 'test')", [org.orgId, heir.id, org.user.id]);
    await stack.sql("select remove_member($1, $2, $2, 'test')", [org.orgId, org.user.id]);
    await expect(found(org.user)).rejects.toThrow("3 free organizations");

    const startOver = async () => {
      await stack.sql("delete from orgs where id = $1", [last.id]);
      last = await found(org.user);
    };
    for (let started = 3; started < 10; started++) await startOver();
    await expect(startOver()).rejects.toThrow("10 free organizations in 30 days");
  });

  test("a paid org does not count, and works on when it falls back to the free plan", async () => {
    const org = await team(stack, "starter");
    for (let n = 0; n < 3; n++) await found(org.user);
    await stack.sql("update grants set revoked_at = private.now() where org_id = $1 and revoked_at is null", [
      org.orgId,
    ]);
    await org.join("owner");
    expect((await addProject(org)).status).toBe(201);
    await expect(found(org.user)).rejects.toThrow("3 free organizations");
  });
});

describe("rates", () => {
  /** Counts many requests in one step. The default is so many that the window cannot slide past them in a test. */
  function spend(subject, { capability, window }: Rate, amount = 1_000_000) {
    const limiter = Ratelimit.slidingWindow(amount, window === "hour" ? "1 h" : "1 m");
    const counter = new Ratelimit({ redis: redis(), prefix: `tg:rate:${window}`, limiter });
    return counter.limit(rateKey(subject, capability), { rate: amount });
  }
  const formRate = (form, by): Rate => ({ capability: form, limit: FORM_LIMITS[form][by], window: "hour" });

  test("only failed sign-ins count, and past the limit that address waits unless Redis is out", async () => {
    const user = await stack.user();
    const signIn = async (address, password = user.password) =>
      (await browserAt(address).submit("signIn", { email: user.email, password })).code;
    await spend(
      networkOf("2001:db8:0:1::"),
      formRate("sign-in", "network"),
      FORM_LIMITS["sign-in"].network - 1,
    );

    expect([await signIn("2001:db8:0:1::1"), await signIn("2001:db8:0:1::2")]).toEqual(["ok", "ok"]);
    const guesses = await Promise.all([3, 4, 5].map((host) => signIn(`2001:db8:0:1::${host}`, "a guess")));
    expect(guesses.sort()).toEqual(["rate_limited", "rate_limited", "unauthenticated"]);
    expect(await signIn("198.51.100.1, 2001:db8:0:1::6")).toBe("rate_limited");
    expect(await signIn("2001:db8:0:2::1")).toBe("ok");
    await stack.fault("redis", "down");
    expect(await signIn("2001:db8:0:1::1")).toBe("ok");
  });

  test.each([
    ["signUp", "sign-up"],
    ["requestPasswordReset", "reset"],
    ["resendConfirmation", "resend"],
    ["requestSignInLink", "link"],
  ])("%s is limited by device wherever it goes, and by address", async (action, form) => {
    const fields = () => ({ email: `${randomUUID()}@example.com`, password: "a long password" });
    const [first, moved] = [browserAt("192.0.2.1"), browserAt("192.0.2.2")];
    expect((await first.submit(action, fields())).code).toBe("ok");
    const device = first.jar.get(DEVICE_COOKIE);
    await spend(hmacIdentifier(device), formRate(form, "device"));
    moved.jar.set(DEVICE_COOKIE, device);
    expect((await moved.submit(action, fields())).problem.detail).toContain("from your device");

    await spend(networkOf("192.0.2.1"), formRate(form, "network"));
    const refused = fields();
    expect((await browserAt("192.0.2.1").submit(action, refused)).problem.detail).toContain(
      "from your network",
    );
    expect(await stack.mail(refused.email)).toEqual([]);
  });

  test("a flood of made-up keys stops reaching Postgres, and good ones work from the same address", async () => {
    const idle = await stack.org("free");
    await stack.fault("redis", "wipe");
    await stack.clearFaults();
    const headers = from("192.0.2.50");
    const ping = (token = generateApiKey(randomUUID())) => stack.api("/api/v1/ping", { token, headers });
    const service = (token) => stack.api(`/api/v1/orgs/${idle.orgId}/entitlements`, { token, headers });
    expect([(await ping()).status, (await service("wrong")).status]).toEqual([401, 401]);
    await spend(networkOf("192.0.2.50"), BAD_TOKENS);
    expect((await service("wrong")).status).toBe(429);
    expect((await ping()).headers.get("retry-after")).toMatch(/^\d+$/);

    await stack.settle();
    const before = await stack.requests();
    for (let n = 0; n < 20; n++) expect((await ping()).status).toBe(429);
    expect((await stack.requests()).postgres - before.postgres).toBeLessThan(5);

    const { id } = await found(await stack.user());
    const { secret } = await createApiKey({ orgId: id, name: "New", by });
    for (const key of [idle.apiKey, secret]) expect((await ping(key)).status).toBe(200);
    expect((await service(stack.env.SERVICE_TOKEN)).status).toBe(200);
  });

  test("reading entitlements has a rate of its own, which a wrong key does not spend", async () => {
    const { orgId, apiKey: token } = await stack.org("free");
    await stack.api("/api/v1/entitlements", { token: generateApiKey(orgId) });
    expect((await debitRate(orgId, ENTITLEMENT_READS)).used).toBe(1);
    await spend(orgId, ENTITLEMENT_READS);
    expect(await stack.api("/api/v1/entitlements", { token })).toMatchObject({
      status: 429,
      body: { code: "rate_limited", limit: 6_000, upgradeUrl: null },
    });
    expect((await stack.api("/api/v1/ping", { token })).status).toBe(200);
  });
});

describe("flags", () => {
  const flagsOf = async (kind) => (await abuseFlags()).flags.filter((flag) => flag.kind === kind);
  const use = ({ orgId }, daysAgo, used) =>
    stack.sql("insert into usage_days values ($1, 'api_calls', date '2031-03-10' - $2::int, $3)", [
      orgId,
      daysAgo,
      used,
    ]);

  test("a spike is flagged once; steady use and a customer's first day are not", async () => {
    const [farm, steady, customer] = [
      await stack.org("free"),
      await stack.org("free"),
      await stack.org("pro"),
    ];
    for (const daysAgo of [1, 0]) await use(farm, daysAgo, 900);
    for (let daysAgo = 0; daysAgo < 22; daysAgo++) await use(steady, daysAgo, 600);
    await use(customer, 1, 9_000);
    await stack.job("flag-abuse");
    await stack.job("flag-abuse");
    expect(await flagsOf("spike")).toMatchObject([
      { size: 900, spike: { day: "2031-03-09", usual: 0 }, orgs: [{ id: farm.orgId }] },
    ]);
  });

  test("accounts from one mailbox, device and address are flagged, and their origin is forgotten", async () => {
    const browser = browserAt("192.0.2.99");
    const emails = [1, 2, 3, 4, 5].map((n) => `farmer+${n}@example.com`);
    for (const email of emails) await browser.submit("signUp", { email, password: "a long password" });
    await stack.job("flag-abuse");
    expect(await flagsOf("device")).toEqual([]);

    await stack.sql("update auth.users set email_confirmed_at = now() where email like 'farmer+%'");
    await stack.job("flag-abuse");
    for (const kind of ["mailbox", "device", "network"]) {
      expect(await flagsOf(kind), kind).toContainEqual(expect.objectContaining({ size: 5, emails }));
    }
    const kept = async () =>
      JSON.stringify([await stack.sql("table sign_ups"), await stack.sql("table abuse_flags")]);
    expect(await kept()).toContain(networkOf("192.0.2.99"));
    expect(await kept()).not.toMatch(new RegExp(`192\\.0\\.2|${browser.jar.get(DEVICE_COOKIE)}`));

    await stack.sql("update sign_ups set created_at = created_at - interval '720 hours'");
    await stack.job("flag-abuse");
    expect(await kept()).not.toContain(networkOf("192.0.2.99"));
    expect(await flagsOf("network")).toHaveLength(1);
  });

  test("only an operator sees and dismisses a flag, which is audited and stays dismissed", async () => {
    const [{ id, orgs }] = await flagsOf("spike");
    const customer = await signedIn(stack, await stack.org("free"));
    expect((await customer.visit("/admin/abuse")).body).not.toContain(orgs[0].id);
    expect((await customer.submit("dismissAbuseFlag", { id })).code).toBe("forbidden");

    const user = await operator(stack);
    const browser = await signedIn(stack, user);
    const link = `href="/admin/customers/${orgs[0].id}"`;
    expect((await browser.visit("/admin/abuse")).body).toContain(link);
    expect((await browser.submit("dismissAbuseFlag", { id })).code).toBe("ok");
    await stack.job("flag-abuse");
    expect((await browser.visit("/admin/abuse")).body).not.toContain(link);
    expect((await browser.visit("/admin/abuse?show=dismissed")).body).toContain(link);
    expect(await stack.sql("select actor, org_id from audit_log where subject = 'abuse_flags'")).toEqual([
      { actor: `operator:${user.id}`, org_id: null },
    ]);
  });

  test("the list is paged", async () => {
    const earlier = (await abuseFlags()).flags.length;
    await stack.sql(
      "insert into abuse_flags (kind, size, org_ids) select 'device', 3, '{}' from generate_series(1, 25)",
    );
    const first = await abuseFlags();
    const second = await abuseFlags({ before: first.older });
    expect([first.flags.length, second.flags.length, second.older]).toEqual([25, earlier, undefined]);
  });
});

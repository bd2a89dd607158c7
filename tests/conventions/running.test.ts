// Settings, retention rules and a route's `user`, against a running stack.
import { beforeAll, describe, expect, test, vi } from "vitest";
import { openPortal, startPackCheckout } from "@/lib/billing";
import { stripe } from "@/lib/clients/stripe";
import { guardRoute } from "@/lib/entitlements";
import { pruneBatch } from "@/lib/operator/retention";
import settings from "@/tollgate.config";
import { buyer, by, submit } from "../billing/buyer";
import { startInProcess } from "../support/in-process/app";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";

vi.mock("@/tollgate.config", async () => {
  const { defineSettings } = await import("@/lib/settings");
  return {
    default: defineSettings({
      apiKeyPrefix: "changed_1_",
      graceDays: 3,
      checkout: vi.fn((params) => params),
    }),
  };
});

// The app runs in this process, with the settings above.
const stack = useStack({
  serve: startInProcess,
  settings: null,
  startAt: "2027-03-01T12:00:00Z",
  endSubscriptions: true,
});

// The stack would make its orgs as the real tollgate.config.ts says, perhaps with no API key. It gets the defaults.
beforeAll(() => {
  const { org } = stack;
  stack.org = (plan) => {
    vi.stubEnv("LOCAL_SETTINGS", "{}");
    return org(plan).finally(() => {
      vi.stubEnv("LOCAL_SETTINGS", "");
    });
  };
});

test("new keys have the new prefix, and earlier keys go on working", async () => {
  const org = await stack.org("free");
  const owner = await signedIn(stack, org);
  const { secret } = (await owner.submit("addKey", { orgId: org.orgId, name: "New" })).data;
  const ping = async (token) => (await stack.api("/api/v1/ping", { token })).status;

  expect([secret, org.apiKey].map((key) => key.startsWith("changed_1_"))).toEqual([true, false]);
  expect([await ping(secret), await ping(org.apiKey)]).toEqual([200, 200]);
  expect(await ping(`changed_1_${org.apiKey.slice(-80)}`)).toBe(401);
});

describe("the checkout setting", () => {
  const sessionsOf = async (org) =>
    (await stripe().checkout.sessions.list({ customer: await org.customer() })).data;
  const buyPack = (org) => startPackCheckout({ org: { id: org.orgId }, user: org, pack: "calls_10k", by });

  test("has the last word on a plan's session and a pack's", async () => {
    const org = await buyer(stack, "free");
    const addContext = async (params, context) => ({
      ...params,
      metadata: { ...params.metadata, ...context },
    });
    settings.checkout.mockImplementationOnce(addContext).mockImplementationOnce(addContext);
    await submit(await org.checkout("starter"));
    await buyPack(org);
    await stack.settle();

    expect((await sessionsOf(org)).map(({ metadata }) => metadata)).toMatchObject([
      { orgId: org.orgId, kind: "pack" },
      { orgId: org.orgId, kind: "subscription" },
    ]);
    expect(await org.plan()).toBe("starter");
  });

  test.each([
    ["must return", () => {}],
    ["as they are: customer.", (params) => Object.assign(params, { customer: undefined })],
    [
      "as they are: metadata.org_id, metadata.pack_name",
      (params) => ({ ...params, metadata: { mine: "1" } }),
    ],
  ])("opens no session that could not be matched to its purchase: %s", async (message, checkout) => {
    const org = await buyer(stack, "free");
    settings.checkout.mockImplementationOnce(checkout);
    await expect(buyPack(org)).rejects.toThrow(message);
    expect(await sessionsOf(org)).toEqual([]);
  });
});

test("a failed renewal keeps its plan for the days of the setting, and the mail gives that date", async () => {
  const org = await buyer(stack, "starter");
  await submit(await openPortal(org.orgId), { card: "4000 0000 0000 0341" });
  await stack.advanceTo("2027-04-04T11:00:00Z");
  expect(await org.plan()).toBe("starter");
  expect((await stack.mail(org.email)).at(-1).text).toMatch(/You keep Starter until \w+ 4, 2027/);
  await stack.advanceTo("2027-04-04T13:00:00Z");
  expect(await org.plan()).toBe("free");
});

test("a route gets the member who calls, from the guard's one request to Auth, and no user for a token", async () => {
  const org = await stack.org("free");
  const { session } = (await (await stack.asUser(org)).auth.getSession()).data;
  const route = guardRoute({ auth: ["key", "member", "service"] }, ({ user }) => Response.json({ user }));
  async function userFor(token) {
    const request = new Request(`${stack.env.APP_URL}/?org=${org.orgId}`, {
      headers: { authorization: `Bearer ${token}` },
    });
    return (await (await route(request, { params: Promise.resolve({ orgId: org.orgId }) })).json()).user;
  }

  const fetched = vi.spyOn(globalThis, "fetch");
  expect(await userFor(session.access_token)).toEqual({
    id: session.user.id,
    email: org.email,
    metadata: expect.any(Object),
  });
  expect(fetched.mock.calls.filter(([url]) => String(url).includes("/auth/v1/"))).toHaveLength(1);
  fetched.mockRestore();
  expect([await userFor(org.apiKey), await userFor(stack.state.serviceToken)]).toEqual([null, null]);
});

describe("a feature's retention rule", () => {
  const rule = { table: "fixture_visits", column: "seen_at", days: 30 };
  const ages = async () =>
    (await stack.sql("select age from fixture_visits order by age")).map(({ age }) => age);

  /** Makes the table afresh, and prunes it in batches of two. */
  async function prune(...rules) {
    await stack.sql(`do $$ begin
      drop table if exists fixture_visits;
      create table fixture_visits as select age, private.now() - interval '24 hours' * age as seen_at
      from unnest('{1,29,31,32,33,34,400,null}'::int[]) age;
      grant select, delete on fixture_visits to service_role;
    end $$`);
    const files = { "features/maps/retention.ts": rules };
    const left = [];
    for (let cursor = "logs"; cursor; left.push((await ages()).length))
      cursor = await pruneBatch(cursor, 2, files);
    return left;
  }

  test("deletes the old rows a batch at a time, and keeps those with no time", async () => {
    expect((await prune(rule)).slice(-4)).toEqual([8, 6, 4, 3]);
    expect(await ages()).toEqual([1, 29, null]);
  });

  test.each([
    [{ table: "vists" }, "There is no table public.vists."],
    [{ table: "fixture_visits; drop table fixture_visits" }, "There is no table"],
    [{ column: "seen" }, 'public.fixture_visits has no column "seen".'],
    [{ column: "age" }, "public.fixture_visits.age is of type integer."],
    [{ table: "audit_log", column: "created_at" }, "The service role may not delete from public.audit_log."],
    [{ days: 0 }, "must be a whole number from 1 to 99999"],
  ])("with %j fails with its file and the cause, after the others are done", async (wrong, cause) => {
    const { message } = await prune({ ...rule, ...wrong }, rule).catch((error) => error);
    expect(message).toContain("features/maps/retention.ts: ");
    expect(message).toContain(cause);
    expect(await ages()).toEqual([1, 29, null]);
  });

  test("cannot be applied by a member", async () => {
    await prune();
    await stack.sql("grant all on fixture_visits to authenticated");
    const member = await stack.asUser(await stack.org("free"));
    const call = { table_name: "fixture_visits", column_name: "seen_at", older_than: "2100-01-01", batch: 9 };
    expect((await member.rpc("prune_table", call)).error.code).toBe("42501");
    expect(await ages()).toHaveLength(8);
  });
});

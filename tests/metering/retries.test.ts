import { describe, expect, onTestFinished, test, vi } from "vitest";
import { DatabaseError, db, rows } from "@/lib/clients/supabase";
import { can, consume, grantPack, guardRoute, refreshOrg, refund } from "@/lib/entitlements";
import { flushChecks } from "@/lib/entitlements/check-log";
import { loadSnapshot } from "@/lib/entitlements/load-snapshot";
import { newCall } from "@/lib/entitlements/new-call";
import { reloadSnapshot } from "@/lib/entitlements/snapshot-cache";
import { debit } from "@/lib/metering/calls";
import { drain } from "@/lib/metering/drain";
import { record } from "@/lib/metering/ledger";
import { readSnapshot, storeSnapshot } from "@/lib/metering/state";
import { by } from "../billing/buyer";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";

const keptAlive = vi.hoisted(() => []);
vi.mock("next/server", async (original) => ({
  ...(await original()),
  after: (work) => keptAlive.push(work),
}));

const stack = useStack({ quick: true });
const service = serviceApi(stack);

describe("a caller's key", () => {
  test("is charged once, and cannot be used for another amount", async () => {
    const { orgId } = await stack.org("free");
    const replies = await Promise.all([1, 2, 3, 4, 5].map(() => service.use(orgId, 40, "job-1")));
    expect(replies.map(({ status, body }) => [status, body.used])).toEqual(Array(5).fill([200, 40]));
    expect(await service.use(orgId, 41, "job-1")).toMatchObject({ status: 409, body: { code: "conflict" } });
    expect(await service.ledger(orgId)).toBe(40);
  });

  test("stays charged when a duplicate's work fails", async () => {
    const { orgId } = await stack.org("free");
    await consume(orgId, "api_calls", { amount: 5, key: "once" });
    await refund(await consume(orgId, "api_calls", { amount: 5, key: "once" }));
    expect(await service.ledger(orgId)).toBe(5);
  });

  test("belongs to one org", async () => {
    const [first, second] = [await stack.org("free"), await stack.org("free")];
    await service.use(first.orgId, 1, "same");
    expect((await service.use(second.orgId, 2, "same")).body.used).toBe(2);
  });

  test("is not remembered after a refusal or a refund", async () => {
    const { orgId } = await stack.org("free");
    expect((await service.use(orgId, 1_500, "big")).status).toBe(402);
    await service.override(orgId, "api_calls", 2_000);
    await refund(await consume(orgId, "api_calls", { amount: 1_500, key: "big" }));
    expect((await service.use(orgId, 1_500, "big")).body.used).toBe(1_500);
    expect(await service.ledger(orgId)).toBe(1_500);
  });

  test("is remembered through a wipe of Redis, for 24 hours", async () => {
    const { orgId } = await stack.org("free");
    await service.use(orgId, 600, "import");
    await stack.settle();
    await stack.fault("redis", "wipe");
    expect(await service.use(orgId, 600, "import")).toMatchObject({ status: 200, body: { used: 600 } });
    expect((await service.use(orgId, 1, "import")).status).toBe(409);
    await service.use(orgId, 5, "small");

    await stack.advance(24 * 3_600 + 1);
    expect((await service.use(orgId, 5, "small")).body.used).toBe(610);
    expect(await service.ledger(orgId)).toBe(610);
  });

  test.each([false, true])(
    "is charged once after a try that Redis took but never answered (refreshed: %s)",
    async (refreshed) => {
      const { orgId } = await stack.org("free");
      const call = newCall("api_calls", { amount: 600, key: "job" });
      await debit(orgId, call, { mustMatch: false });
      await record(orgId, [{ call, periodStart: call.at, status: "void" }]);
      if (refreshed) await refreshOrg(orgId);

      expect(await service.use(orgId, 600, "job")).toMatchObject({ status: 200, body: { used: 600 } });
      expect((await service.use(orgId, 600)).status).toBe(402);
      expect(await service.ledger(orgId)).toBe(600);
      await refreshOrg(orgId);
      expect((await service.has(orgId)).used).toBe(600);
    },
  );

  /** Redis applies each debit, and no reply arrives. It answers nothing else either. */
  async function losingReplies(work) {
    const send = fetch;
    const spy = vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
      if (!String(url).startsWith(stack.env.UPSTASH_REDIS_REST_URL)) return send(url, init);
      if (String(init?.body).includes(":call:")) await send(url, init);
      throw new TypeError("fetch failed");
    });
    return work().finally(() => spy.mockRestore());
  }

  test("is not charged if Redis took both a try and its retry, and answered neither", async () => {
    const { orgId } = await stack.org("free");
    await service.has(orgId);
    const use = () => consume(orgId, "api_calls", { amount: 600, key: "job" });
    const tries = await losingReplies(() => Promise.allSettled([use(), use()]));
    expect(tries.map(({ reason }) => reason?.name)).toEqual(["Outage", "Outage"]);
    await refreshOrg(orgId);
    expect([await service.ledger(orgId), (await service.has(orgId)).used]).toEqual([0, 0]);
    expect(await use()).toMatchObject({ allowed: true, used: 600 });
    expect(await service.ledger(orgId)).toBe(600);
  });

  test("stays charged if its retry was told yes while Redis was down, though the try is voided afterwards", async () => {
    const { orgId } = await stack.org("free");
    const use = () => consume(orgId, "api_calls", { amount: 600, key: "job" });
    const { charge } = await use();
    await drain(orgId);
    expect(await losingReplies(use)).toMatchObject({ allowed: true, replayed: true });
    await record(orgId, [{ ...charge, status: "void" }]);
    await refreshOrg(orgId);
    expect(await service.ledger(orgId)).toBe(600);
  });

  test("that revives a voided try in the middle of a recount takes its room", async () => {
    const { orgId } = await stack.org("free");
    const call = newCall("api_calls", { amount: 600, key: "job" });
    await debit(orgId, call, { mustMatch: false });
    await record(orgId, [{ call, periodStart: call.at, status: "void" }]);
    const trimmed = await drain(orgId);
    const withoutIt = await loadSnapshot(orgId);
    const retry = await debit(orgId, newCall("api_calls", { amount: 600, key: "job" }), { mustMatch: false });
    await storeSnapshot(orgId, withoutIt, trimmed);

    expect(retry.outcome).toBe("replayed");
    expect(await consume(orgId, "api_calls", { amount: 600 })).toMatchObject({ allowed: false, used: 600 });
  });

  test("that was refunded does not send later keys to Postgres", async () => {
    const { orgId } = await stack.org("free");
    await refund(await consume(orgId, "api_calls", { key: "failed" }));
    expect((await loadSnapshot(orgId)).lastDirectKeyedAt).toBeNull();
  });

  test("buys nothing on a guarded route, whose work is done each time", async () => {
    const { orgId, apiKey } = await stack.org("free");
    for (const _ of [1, 2, 3])
      await stack.api("/api/v1/ping", { token: apiKey, headers: { "Idempotency-Key": "a" } });
    expect((await service.has(orgId)).used).toBe(3);
  });
});

test("a refund outlives a wipe that comes just after Redis has taken it", async () => {
  const { orgId } = await stack.org("free");
  const decision = await consume(orgId, "api_calls", { amount: 70 });
  expect(await service.ledger(orgId)).toBe(70);
  const send = fetch;
  const spy = vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    const reply = await send(url, init);
    if (reply.ok && String(init?.body).includes(`call:${decision.charge.call.id}`))
      await stack.fault("redis", "wipe");
    return reply;
  });
  await refund(decision).finally(() => spy.mockRestore());
  expect(await service.ledger(orgId)).toBe(0);
});

test("a drain that loses a request is tried again, with no further call and no job", async () => {
  const { orgId } = await stack.org("free");
  const send = fetch;
  let lost = 0;
  const spy = vi.spyOn(globalThis, "fetch").mockImplementation((url, init) => {
    const isOurDrain = String(url).endsWith("record_usage_of_many") && String(init.body).includes(orgId);
    return isOurDrain && lost++ === 0 ? Promise.reject(new Error("Lost")) : send(url, init);
  });
  onTestFinished(() => spy.mockRestore());
  await consume(orgId, "api_calls");
  await expect
    .poll(() => stack.sql("select id from usage_ledger where org_id = $1", [orgId]))
    .toHaveLength(1);
  expect(lost).toBe(2);
});

test("calls made at once share requests, and each gets its own answer though a reply is lost", async () => {
  const orgs = [await stack.org("free"), await stack.org("starter")];
  for (const { orgId } of orgs) await consume(orgId, "api_calls");
  const before = await stack.requests();
  const asks = Array.from({ length: 40 }, (_, n) => ({ ...orgs[n % 2], amount: n % 4 ? n : 2_000 }));
  const all = () => Promise.all(asks.map(({ orgId, amount }) => consume(orgId, "api_calls", { amount })));
  expect((await all()).map(({ allowed }) => allowed)).toEqual(asks.map(({ amount }) => amount < 2_000));
  expect((await stack.requests()).redis - before.redis).toBeLessThan(20);

  const send = fetch;
  let lost = 0;
  const spy = vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    const reply = await send(url, init);
    if (String(url).endsWith("/pipeline") && String(init.body).includes(":call:") && lost++ === 0)
      throw new Error("Lost");
    return reply;
  });
  await all().finally(() => spy.mockRestore());
  expect(lost).toBeGreaterThan(1);
  expect([await service.ledger(orgs[0].orgId), await service.ledger(orgs[1].orgId)]).toEqual([401, 801]);
});

describe.each(["down", "hang"])("with Redis %s", (mode) => {
  test("a hard meter answers 503 and charges nothing; gates and keys answer from Postgres", async () => {
    const { orgId, apiKey } = await stack.org("starter");
    await service.use(orgId, 10);
    await stack.settle();
    await stack.fault("redis", mode);

    expect(await stack.api("/api/v1/ping", { token: apiKey })).toMatchObject({
      status: 503,
      body: { code: "unavailable" },
    });
    expect(await can(orgId, "export_csv")).toBe(true);
    expect((await stack.api("/api/v1/entitlements", { token: apiKey })).body.plan).toBe("starter");
    expect((await stack.api("/api/v1/ping", { token: `${apiKey.slice(0, -8)}00000000` })).status).toBe(401);

    await stack.fault("redis", "ok");
    expect((await service.use(orgId, 1)).body.used).toBe(11);
    expect(await service.ledger(orgId)).toBe(11);
  });

  test("a soft meter lets through, and the counter gets that usage once", async () => {
    const { orgId, apiKey } = await stack.org("pro");
    await stack.fault("redis", mode);
    expect((await stack.api("/api/v1/ping", { token: apiKey })).status).toBe(200);
    expect((await service.use(orgId, 20, "batch")).status).toBe(200);
    expect((await service.use(orgId, 20, "batch")).status).toBe(200);

    await stack.fault("redis", "ok");
    expect((await service.use(orgId, 20, "batch")).body.used).toBe(21);
    expect(await service.ledger(orgId)).toBe(21);
  });
});

test("with Postgres down the old snapshot serves up to its next change, and no usage is lost", async () => {
  const { orgId, apiKey } = await stack.org("free");
  const until = new Date(Date.now() + 600_000).toISOString();
  await service.override(orgId, "export_csv", true, { until });
  await stack.fault("jobs", "down");
  await stack.fault("postgres", "down");

  await stack.advance(120);
  expect((await stack.api("/api/v1/ping", { token: apiKey })).status).toBe(200);
  expect(await can(orgId, "export_csv")).toBe(true);

  await stack.advance(600);
  await expect(can(orgId, "export_csv")).rejects.toThrow("Postgres is unavailable");
  expect((await stack.api("/api/v1/ping", { token: apiKey })).status).toBe(503);

  await stack.clearFaults();
  expect(await service.ledger(orgId)).toBe(1);
});

test("with Stripe down, checks work and never call it", async () => {
  const { apiKey } = await stack.org("starter");
  await stack.settle();
  await stack.fault("stripe", "down");
  await stack.fault("redis", "wipe");
  const before = await stack.requests();
  expect((await stack.api("/api/v1/ping", { token: apiKey })).status).toBe(200);
  expect((await stack.requests()).stripe).toBe(before.stripe);
});

/** Until the test ends, Supabase gives this process one answer to everything. */
function supabaseAnswers(status, body) {
  const send = fetch;
  const spy = vi
    .spyOn(globalThis, "fetch")
    .mockImplementation(async (url, init) =>
      String(url).startsWith(stack.env.SUPABASE_URL) ? Response.json(body, { status }) : send(url, init),
    );
  onTestFinished(() => spy.mockRestore());
  return spy;
}

test.each([
  ["restricts the project", 402, { message: "Service for this project is restricted" }],
  ["is read-only", 405, { code: "25006", message: "cannot execute INSERT in a read-only transaction" }],
  ["has a clock that is off", 401, { code: "PGRST303", message: "JWT issued at future" }],
  ["has a gateway that fails", 500, { message: "An unexpected error occurred" }],
])(
  "while Supabase %s, the snapshot serves, a write gets 503, and no usage is lost",
  async (_, status, body) => {
    const { orgId, apiKey } = await stack.org("starter");
    await consume(orgId, "api_calls");
    await stack.advance(60);
    const fault = supabaseAnswers(status, body);

    expect(await consume(orgId, "api_calls")).toMatchObject({ allowed: true, used: 2 });
    const write = guardRoute({ meter: "api_calls" }, async () =>
      Response.json(await rows(db().from("orgs").update({ name: "Acme" }).eq("id", orgId))),
    );
    expect((await write(withKey(apiKey))).status).toBe(503);

    fault.mockRestore();
    expect(await service.ledger(orgId)).toBe(2);
  },
);

test.each([
  [402, "PT402"],
  [500, "42P17"],
])("a %i with the code %s is about the query, and no outage", async (status, code) => {
  supabaseAnswers(status, { code, message: "Refused" });
  await expect(rows(db().from("orgs").select())).rejects.toThrow(DatabaseError);
});

const withKey = (key) => new Request(stack.state.appUrl, { headers: { authorization: `Bearer ${key}` } });

test("a handler that calls consume() 1,000 times is charged for each, and none fails", async () => {
  const { orgId, apiKey } = await stack.org("starter");
  const batch = guardRoute({}, async () => {
    for (let n = 0; n < 1_000; n++) await consume(orgId, "api_calls");
    return Response.json(await can(orgId, "export_csv"));
  });
  expect((await batch(withKey(apiKey))).status).toBe(200);
  expect(await service.ledger(orgId)).toBe(1_000);
});

test("calls that find a stale snapshot at once read it from Postgres once", async () => {
  const { orgId } = await stack.org("starter");
  await stack.advance(60);
  const spy = vi.spyOn(globalThis, "fetch");
  onTestFinished(() => spy.mockRestore());
  await Promise.all(Array.from({ length: 20 }, () => reloadSnapshot(orgId)));
  const reads = spy.mock.calls.filter(([url, init]) => /org_snapshot/.test(url) && init.body.includes(orgId));
  expect(reads).toHaveLength(1);
});

describe("an instance that is frozen once its after() work is done", () => {
  async function frozen() {
    while (keptAlive.length > 0) await keptAlive.shift();
  }

  test("has refunded a call that neither Redis nor Postgres would take back", async () => {
    const { orgId } = await stack.org("free");
    const decision = await consume(orgId, "api_calls", { amount: 70 });
    await frozen();
    for (const service of ["redis", "postgres"]) await stack.fault(service, "down");
    await refund(decision);
    await stack.clearFaults();

    await frozen();
    expect(await stack.sql("select charged from usage_ledger where org_id = $1", [orgId])).toEqual([
      { charged: false },
    ]);
  });

  test("has told Redis of a change that it missed", async () => {
    const { orgId } = await stack.org("free");
    await refreshOrg(orgId);
    await stack.fault("redis", "down");
    await grantPack({ orgId, capability: "api_calls", amount: 500, reason: "Goodwill", by });
    await stack.clearFaults();

    await frozen();
    expect(JSON.parse((await readSnapshot(orgId)).json).beyond.api_calls).toBe(500);
  });

  test("has counted its checks", async () => {
    const { orgId } = await stack.org("pro");
    await flushChecks();
    for (const _ of [1, 2, 3]) await can(orgId, "audit_log");

    await frozen();
    expect(
      await stack.sql("select sum(allowed)::int from check_counts where capability = 'audit_log'"),
    ).toEqual([{ sum: 3 }]);
  });
});

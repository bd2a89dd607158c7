import { NextRequest } from "next/server";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { guardRoute, reserve, setSuspended } from "@/lib/entitlements";
import { csvDownload } from "@/lib/http/csv";
import { proxy } from "@/proxy";
import { userId } from "../support/people";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by } from "../support/team";
import { serverActions, signedIn } from "../support/visitor";

const stack = useStack({ quick: true, build: true });
const service = serviceApi(stack);

/** Calls a route that is served in this process. */
const call = (route, { apiKey }, init: RequestInit = {}) =>
  route(new Request("http://localhost/api/", { headers: { authorization: `Bearer ${apiKey}` }, ...init }));

describe("an export", () => {
  /** The header, a page of rows, and then whatever `last` does. */
  const exportRoute = (last) =>
    guardRoute({ meter: "api_calls" }, ({ request }) => {
      async function* pages() {
        yield [1];
        yield await last(request);
      }
      return csvDownload("rows.csv", ["n"], pages(), (n) => [n]);
    });
  const charged = async ({ orgId }) => [(await service.has(orgId)).used, await service.ledger(orgId)];

  test("that the server fails after its 200 is refunded, and a whole one is charged", async () => {
    const org = await stack.org("free");
    const failing = exportRoute(() => Promise.reject(new Error("The database went away")));
    const broken = await call(failing, org);
    expect(broken.status).toBe(200);
    await expect(broken.text()).rejects.toThrow("went away");
    expect(await charged(org)).toEqual([0, 0]);

    const whole = await call(
      exportRoute(() => [2]),
      org,
    );
    expect([await whole.text(), whole.headers.get("x-usage-remaining")]).toEqual(["n\r\n1\r\n2\r\n", "999"]);
    expect(await charged(org)).toEqual([1, 1]);
  });

  test("that its reader abandons stays charged, also when the hang-up fails the query", async () => {
    const org = await stack.org("free");
    const reader = (
      await call(
        exportRoute(() => [2]),
        org,
      )
    ).body.getReader();
    await reader.read();
    await reader.cancel();

    const connection = new AbortController();
    const interrupted = exportRoute((request) => {
      connection.abort();
      request.signal.throwIfAborted();
    });
    await expect((await call(interrupted, org, { signal: connection.signal })).text()).rejects.toThrow();
    expect(await charged(org)).toEqual([2, 2]);
  });
});

describe("a suspended org", () => {
  async function suspended(plan) {
    const org = await service.customer(plan);
    const hold = await reserve(org.orgId, "api_calls", { amount: 5 });
    await setSuspended({ orgId: org.orgId, suspended: true, reason: "Spam", by });
    return { ...org, hold };
  }

  test("is refused by a route that names no capability, unless the route opts out", async () => {
    const org = await suspended("free");
    const reply = (options) =>
      call(
        guardRoute(options, () => Response.json({})),
        org,
      );
    expect(await (await reply({})).json()).toMatchObject({
      status: 403,
      detail: expect.stringContaining("suspended"),
      capability: null,
    });
    expect((await reply({ evenIfSuspended: true })).status).toBe(200);
    expect((await reply({ evenIfSuspended: true, meter: "api_calls" })).status).toBe(403);

    expect((await org.call("/entitlements")).body.capabilities.seats.source).toBe("suspension");
    const settled = await service.call(org.orgId, `holds/${org.hold.id}/settle`, { body: { amount: 0 } });
    expect(settled.status).toBe(200);
    expect((await service.use(org.orgId, 1)).status).toBe(403);
  });

  test("makes and changes nothing, but can stop paying, take access away and leave", async () => {
    const org = await suspended("starter");
    const browser = await signedIn(stack, org);
    const refused = ["addKey", "saveOrg", "inviteTeammate", "changeRole", "keepActive", "buyPack"];
    const open = `changePlan undoPlanChange visitPortal stopOverage readNotifications revokeKey
      removeInvitation removeTeammate handOverOrg leaveOrg removeOrg`.split(/\s+/);
    const stopped = [];
    for (const name of [...refused, ...open]) {
      const { problem } = await browser.submit(name, { orgId: org.orgId, name: "New" });
      if (problem?.detail.includes("suspended")) stopped.push(name);
    }
    expect(stopped).toEqual(refused);
    expect((await browser.get(`/usage/statements/1?org=${org.orgId}`)).body.code).toBe("not_found");
  });
});

test("a body of 490,000 wrong items is refused at the first, and counted against the rate", async () => {
  const org = await stack.org("free");
  await service.override(org.orgId, "api_rate", 2);
  await stack.advance(60 - new Date().getSeconds());
  let tried = 0;
  const input = z.object({ events: z.array(z.custom(() => ++tried && false)) });
  const route = guardRoute({ input, rate: "api_rate", meter: "api_calls" }, () => Response.json({}));
  const body = JSON.stringify({ events: Array(490_000).fill(0) });
  const statuses = [];
  for (let n = 0; n < 3; n++) statuses.push((await call(route, org, { method: "POST", body })).status);
  expect([statuses, tried]).toEqual([[400, 400, 429], 2]);
  expect(await service.ledger(org.orgId)).toBe(0);
});

test("a write that signs in by cookie is told when its Origin is missing or foreign", async () => {
  const route = guardRoute({ auth: "member" }, () => Response.json({}));
  const post = async (headers) => (await call(route, {}, { method: "POST", headers })).json();
  expect(await post({ cookie: "a=b" })).toMatchObject({
    status: 401,
    field: "Origin",
    detail: expect.stringMatching(`^The Origin header is missing.*${stack.state.appUrl}`),
  });
  expect((await post({ cookie: "a=b", origin: "https://other.invalid" })).detail).toContain("another site");
  expect((await post({})).detail).toContain("Send a Supabase access token");
});

describe("a field that a route does not know", () => {
  const usage = { capability: "api_calls", amount: 1 };
  const why = { reason: "Deal", actor: "sales" };
  const time = "2099-01-01T00:00:00Z";

  test("is refused if ignoring it would change the call, with what to send instead", async () => {
    const { orgId } = await stack.org("free");
    for (const [route, body, field, advice] of [
      ["usage", usage, "timestamp", "counted when it arrives"],
      ["usage", usage, "idempotency_key", "Idempotency-Key header"],
      ["holds", usage, "ttl", "ttlSeconds"],
      ["packs", { ...usage, ...why }, "expiresAt", "Send until"],
      ["overrides", { capability: "seats", value: 9, ...why }, "expires_at", "Send until"],
      ["overrides", { capability: "seats", value: 9, until: null, ...why }, "startsAt", "Send from"],
    ]) {
      const reply = await service.call(orgId, route, { body: { ...body, [field]: time } });
      expect(reply.body).toMatchObject({ status: 400, field, detail: expect.stringContaining(advice) });
    }
    expect((await service.entitlements(orgId)).capabilities).toMatchObject({
      api_calls: { remaining: 1_000 },
      seats: { source: "plan" },
    });
  });

  test("passes otherwise, and the reply names it", async () => {
    const { orgId } = await stack.org("free");
    const reply = await service.call(orgId, "usage", { body: { ...usage, model: "x", timestamp: null } });
    expect([reply.body.used, reply.headers.get("x-ignored-fields")]).toEqual([1, "model, timestamp"]);
    expect((await service.use(orgId, 1)).headers.has("x-ignored-fields")).toBe(false);
  });
});

describe("a form", () => {
  test("drawn for one account is a conflict once another has signed in", async () => {
    const [first, second] = [await stack.org("free"), await stack.org("free")];
    const browser = await signedIn(stack, first);
    const expectedUserId = await userId(stack, first);
    for (const page of ["/account", "/orgs/new", "/settings"])
      expect((await browser.visit(page)).body, page).toContain(`"expectedUserId" value="${expectedUserId}"`);

    await browser.submit("signIn", second);
    const fields = { expectedUserId, orgId: first.orgId, email: "moved@example.com", name: "New" };
    for (const name of ["changeEmail", "addOrg", "saveOrg"])
      expect((await browser.submit(name, fields)).code, name).toBe("conflict");
    expect(await stack.mail("moved@example.com")).toEqual([]);

    await browser.submit("signIn", first);
    expect((await browser.submit("saveOrg", fields)).code).toBe("ok");
  });

  test("of an org's settings does not undo a change that was made since it was drawn", async () => {
    const { orgId, ...owner } = await stack.org("free");
    const browser = await signedIn(stack, owner);
    const draw = async () =>
      (await browser.visit("/settings")).body
        .match(/name="shown" value="([^"]*)"/)[1]
        .replaceAll("&quot;", '"');
    const save = async (fields) => (await browser.submit("saveOrg", { orgId, ...fields })).code;

    const shown = await draw();
    expect(await save({ shown, name: "Acme", timeZone: "Asia/Tokyo" })).toBe("ok");
    expect(await save({ shown, name: "Renamed", timeZone: "UTC" })).toBe("conflict");
    expect(await stack.sql("select name, time_zone from orgs where id = $1", [orgId])).toEqual([
      { name: "Acme", time_zone: "Asia/Tokyo" },
    ]);
    expect(await save({ shown: await draw(), name: "Renamed", timeZone: "Asia/Tokyo" })).toBe("ok");
  });

  test("takes a cap of $10, and refuses a doubtful amount or name in plain words", async () => {
    const org = await stack.org("starter");
    const browser = await signedIn(stack, org);
    const { orgId } = org;
    const cap = (cap) => browser.submit("capOverage", { orgId, capability: "api_calls", cap });
    expect((await cap("10,50")).problem).toMatchObject({
      field: "cap",
      detail: expect.stringMatching(/^This must be an amount from \$/),
    });
    // React doubles the "$" that starts a string.
    expect((await cap("$$10")).code).toBe("ok");
    expect(await stack.sql("select cap::int from overage_caps where org_id = $1", [orgId])).toEqual([
      { cap: 1_000 },
    ]);
    for (const action of ["addKey", "saveOrg", "addOrg"]) {
      const { problem } = await browser.submit(action, { orgId, name: "Two\nlines" });
      expect(problem, action).toMatchObject({ field: "name", detail: "Keep the name on one line." });
    }
  });

  test("can send a Map, and how large it may be is left to Next.js", async () => {
    const org = await stack.org("free");
    const { id, page } = (await serverActions()).find(({ name }) => name === "addKey");
    const headers = { "next-action": id, origin: stack.state.appUrl, cookie: await stack.cookiesFor(org) };
    // As React sends { orgId, name, labels: new Map([["env", "test"]]) }.
    const body = new FormData();
    body.set("1", JSON.stringify([["env", "test"]]));
    body.set("0", JSON.stringify([{ orgId: org.orgId, name: "With a Map", labels: "$Q1" }]));
    const url = stack.state.appUrl + page;
    expect(await (await fetch(url, { method: "POST", headers, body })).text()).toContain('{"ok":true');

    body.set("2", new File([new Uint8Array(2_000_000)], "photo.jpg"));
    const upload = new NextRequest(url, { method: "POST", headers, body });
    expect([(await proxy(upload)).status, upload.bodyUsed]).toEqual([200, false]);
  });
});

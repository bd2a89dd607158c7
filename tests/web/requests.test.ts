// What a page or an action asks of the services. Each request crosses a network, and is billed.
import { isDeepStrictEqual } from "node:util";
import { NextRequest } from "next/server";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { guardAction, guardRoute, recentCatalog } from "@/lib/entitlements";
import ownPricing from "@/pricing.config";
import { pricing } from "../support/example";
import { inRequestScope } from "../support/in-process/request-scope";
import { signedInOwner } from "../support/owner";
import { addMember, userId } from "../support/people";
import { serviceApi } from "../support/service-api";
import { LOGBOOK, productFiles } from "../support/source";
import { useStack } from "../support/stack";
import { signedIn, visitor } from "../support/visitor";
import { requestsDuring, toSupabase, wavesOf } from "../support/waves";

const stack = useStack({ quick: true });
const service = serviceApi(stack);

/** Your own features and marketing pages may ask for whatever they need. */
const isAsShipped =
  LOGBOOK.length > 0 &&
  isDeepStrictEqual(ownPricing, pricing) &&
  productFiles(["features", "components"]).filter(({ file }) => file.endsWith("/extension.tsx")).length === 1;

/** Tried again, because a refresh, a drain or a request that a busy machine sends late can only add to the counts. */
const expectCost = (work: () => Promise<unknown>) =>
  expect.poll(async () => {
    const requests = await requestsDuring(stack, work);
    const supabase = toSupabase(requests).length;
    return { supabase, others: requests.length - supabase, waves: wavesOf(requests) };
  });

describe("a signed-in page", () => {
  test.skipIf(!isAsShipped)("the dashboard takes five requests in two waves, with every banner", async () => {
    const { orgId, apiKey: token, page } = await signedInOwner(stack, "starter");
    await page("/dashboard");
    await expectCost(() => page("/dashboard")).toEqual({ supabase: 5, others: 1, waves: 2 });

    const ids = [];
    for (const name of ["Old", "New"])
      ids.push((await stack.api("/api/v1/projects", { token, body: { name } })).body.id);
    await stack.api(`/api/v1/projects/${ids[0]}/events`, { token, body: { events: [{ name: "paid" }] } });
    await service.override(orgId, "projects", 1);
    await stack.advance(15 * 86_400);
    await stack.sql(
      `update subscriptions set payment_problem = '{"reason": "failed", "payable": true}' where org_id = $1`,
      [orgId],
    );
    expect(await page("/dashboard")).toMatch(
      /Notifications, \d unread.*The last payment failed.*is over its limits.*>New<.*?Read-only.*>Old</s,
    );
    await expectCost(() => page("/dashboard")).toEqual({ supabase: 5, others: 1, waves: 2 });
  });

  test("any other pays four of them for its shell", async () => {
    const { page } = await signedInOwner(stack, "free");
    expect(await page("/api-keys")).toContain("Ends in");
    await expectCost(() => page("/api-keys")).toEqual({ supabase: 4 + 1, others: 1, waves: 2 });
  });
});

describe("a guard for members", () => {
  const checks = { rate: "api_rate", meter: "api_calls" } as const;
  const action = guardAction({ ...checks, input: z.object({}) }, () => "done");
  const route = guardRoute({ ...checks, auth: "member" }, () => Response.json({ code: "ok" }));

  /** Each calls its guard with this cookie, and gives the problem's code or "ok". */
  function guardsFor(orgId: string, cookie: string) {
    const headers = { cookie, origin: stack.state.appUrl };
    const serve = async (handler) => {
      const request = new NextRequest(`${headers.origin}/api/x?org=${orgId}`, { method: "POST", headers });
      return (await inRequestScope(request, () => handler(request))).json();
    };
    return {
      action: async () =>
        (await serve(async () => Response.json(await action({ orgId })))).problem?.code ?? "ok",
      route: async () => (await serve(route)).code,
    };
  }

  test.each(["action", "route"])("a metered %s waits for two waves", async (kind) => {
    const owner = await stack.org("pro");
    const call = guardsFor(owner.orgId, await stack.cookiesFor(owner))[kind];
    expect(await call()).toBe("ok");
    await expect
      .poll(async () => {
        // An action looks for events to send after its handler.
        const requests = (await requestsDuring(stack, call)).filter(
          ({ path }) => !path.endsWith("/org_events"),
        );
        return [requests.map(({ service }) => service), wavesOf(requests)];
      })
      .toEqual([["postgres", "postgres", "redis"], 2]);
  });

  test.each([
    ["is removed", "forbidden", "delete from members where user_id = $1", "/orgs/new"],
    [
      "has their session revoked",
      "unauthenticated",
      "delete from auth.sessions where user_id = $1",
      "/sign-in",
    ],
  ])("a member who %s is refused at once, and nothing is counted", async (_, code, change, sentTo) => {
    const { orgId } = await stack.org("pro");
    const member = await addMember(stack, orgId);
    const browser = await signedIn(stack, member);
    const guards = guardsFor(orgId, [...browser.jar].map((pair) => pair.join("=")).join("; "));
    expect([await guards.action(), await guards.route()]).toEqual(["ok", "ok"]);
    expect((await browser.get("/dashboard")).status).toBe(200);
    expect(await service.ledger(orgId)).toBe(2);

    await stack.sql(change, [await userId(stack, member)]);
    async function tryEverything() {
      expect([await guards.action(), await guards.route()]).toEqual([code, code]);
      expect((await browser.get("/dashboard")).location).toContain(sentTo);
    }
    await tryEverything();
    // Rates and meters are in Redis, and `page_state` bypasses row-level security.
    await expect
      .poll(async () =>
        (await requestsDuring(stack, tryEverything)).filter(
          ({ service, path }) => service === "redis" || path.endsWith("/page_state"),
        ),
      )
      .toEqual([]);
    expect(await service.ledger(orgId)).toBe(2);
  });

  test("whoever asks Supabase for their memberships learns only of their own", async () => {
    const [mine, other] = [await stack.org("free"), await stack.org("free")];
    await addMember(stack, mine.orgId);
    const direct = await stack.asUser(mine);
    const { data } = await direct.rpc("my_memberships", { writing_to: other.orgId });
    expect(data).toMatchObject([{ id: mine.orgId, role: "owner", read_only: false }]);
    const { error } = await direct.rpc("page_state", { org: mine.orgId, member: await userId(stack, mine) });
    expect(error.code).toBe("42501");
  });
});

describe.skipIf(!isAsShipped)("/ and /pricing", () => {
  const both = (browser) => Promise.all(["/", "/pricing"].map((address) => browser.visit(address)));

  test("ask no service, whether or not the visitor is signed in, and each reply has its own nonce", async () => {
    const [stranger, { browser: owner }] = [visitor(stack), await signedInOwner(stack, "free")];
    const replies = [...(await both(stranger)), ...(await both(owner))];
    expect(replies.map(({ body }) => body.includes(">Dashboard<"))).toEqual([false, false, true, true]);
    const nonces = replies.map(({ body }) => body.match(/nonce="([^"]+)"/)[1]);
    expect(new Set(nonces).size).toBe(4);
    await expectCost(() => Promise.all([both(stranger), both(owner)])).toEqual({
      supabase: 0,
      others: 0,
      waves: 0,
    });
  });

  test("show a new price within 30 s, and the page that sells it does at once", async () => {
    const { page } = await signedInOwner(stack, "free");
    const raiseTo = (month: number) =>
      stack.publish((draft) => Object.assign(draft.plans.starter.price, { month, year: month * 10 }));
    await page("/pricing");
    await raiseTo(23_00);
    expect(await page("/billing")).toContain("$23");
    await raiseTo(27_00);
    await stack.advance(30);
    for (const { body } of await both(visitor(stack))) expect(body).toContain("$27");
  });

  test("under `npm run dev` they show it at once", async () => {
    await recentCatalog();
    await stack.publish((draft) => Object.assign(draft.plans.starter, { name: "Basic" }));
    vi.stubEnv("NODE_ENV", "development");
    onTestFinished(() => void vi.unstubAllEnvs());
    expect((await recentCatalog()).plans.starter.name).toBe("Basic");
  });

  test("while Postgres is down, they show the last prices seen, or in a new process those of the file", async () => {
    await stack.publish((draft) => Object.assign(draft.plans.starter.price, { month: 29_00, year: 290_00 }));
    const { browser, page } = await signedInOwner(stack, "free");
    await page("/billing");
    await stack.advance(30);
    await stack.fault("postgres", "down");
    for (const { body } of await both(browser)) expect(body).toContain("$29");
    const cold = await (await stack.secondApp()).api("/pricing");
    expect([cold.status, cold.body.includes("$29")]).toEqual([200, false]);
  });
});

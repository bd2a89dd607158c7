import { AsyncLocalStorage } from "node:async_hooks";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { publishCatalog } from "@/lib/billing/publish";
import { parseCatalog } from "@/lib/catalog";
import { consume, guardRoute, refreshOrg, reserve, settle } from "@/lib/entitlements";
import { creditsTeam } from "../support/credits";
import { examplePricing, sellCredits } from "../support/example";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by } from "../support/team";

const stack = useStack({ quick: true, pricing: examplePricing(sellCredits), endSubscriptions: true });
const service = serviceApi(stack);

async function setCosts(costs, orgId?) {
  const pricing = examplePricing(sellCredits);
  Object.assign(pricing.capabilities.credits.costs, costs);
  // Past `push`, which would ask before it removes an action that an earlier test added.
  await publishCatalog(parseCatalog(pricing), by);
  if (orgId) await refreshOrg(orgId);
}

async function ledger(orgId) {
  await stack.settle();
  return stack.sql(
    "select action, amount::int, quantity from usage_ledger where org_id = $1 and charged and held_until is null order by occurred_at, amount desc",
    [orgId],
  );
}

beforeEach(() => setCosts({}));

describe("an action", () => {
  test("costs what the catalog says, rounded up once, and the ledger keeps it", async () => {
    const { orgId } = await creditsTeam(stack, "free");
    expect(await consume(orgId, "credits", { action: "image", count: 2 })).toMatchObject({ used: 20 });
    // 0.2 for new input, 1.1 for cached input and 0.4 for output.
    const tokens = { input: 1_200, cachedInput: 1_100, output: 50 };
    expect(await consume(orgId, "credits", { action: "chat", tokens })).toMatchObject({ used: 22 });
    expect((await consume(orgId, "credits", { action: "image", count: 8 })).problem).toMatchObject({
      code: "limit_reached",
      detail: expect.stringContaining("22 of 100, and this needs 80 more"),
    });
    expect(await ledger(orgId)).toEqual([
      { action: "image", amount: 20, quantity: { count: 2 } },
      { action: "chat", amount: 2, quantity: { tokens } },
    ]);
  });

  test("takes one request to Redis, like an amount", async () => {
    const { orgId } = await creditsTeam(stack, "free");
    await consume(orgId, "credits", { action: "rewrite" });
    await stack.settle();
    await refreshOrg(orgId);
    // Only this call's requests count, and not those of background work.
    const [urls, ownUrls, send] = [[], new AsyncLocalStorage(), fetch];
    const spy = vi.spyOn(globalThis, "fetch").mockImplementation((url, init) => {
      ownUrls.getStore()?.push(String(url));
      return send(url, init);
    });
    await ownUrls.run(urls, () =>
      consume(orgId, "credits", { action: "image", userId: crypto.randomUUID() }),
    );
    spy.mockRestore();
    expect(urls).toEqual([expect.stringContaining(stack.env.UPSTASH_REDIS_REST_URL)]);
  });

  test("changes its cost with no deploy, and a retry from before is still charged once", async () => {
    const { orgId } = await creditsTeam(stack, "free");
    const image = (key) => consume(orgId, "credits", { action: "image", key });
    await image("first");
    await setCosts({ image: 25, upscale: 3 }, orgId);

    expect(await image("first")).toMatchObject({ replayed: true, used: 10 });
    expect(await image("second")).toMatchObject({ used: 35 });
    expect(await consume(orgId, "credits", { action: "upscale" })).toMatchObject({ used: 38 });
    await stack.settle();
    await stack.fault("redis", "wipe");
    expect(await image("first")).toMatchObject({ replayed: true, used: 38 });
    await expect(consume(orgId, "credits", { action: "rewrite", count: 10, key: "first" })).rejects.toThrow(
      "another capability, action or quantity",
    );
  });

  test("is priced at the org's catalog by a process that last saw another", async () => {
    const { orgId } = await creditsTeam(stack, "free");
    await consume(orgId, "credits", { action: "image" });
    await setCosts({ image: 25 }, orgId);
    // `refreshOrg` updates Redis, and leaves this process's copy as it was.
    expect(await consume(orgId, "credits", { action: "image" })).toMatchObject({ used: 35 });
  });

  test.each([
    [{ action: "video" }, "action: must be one of rewrite, image, chat."],
    [{ action: "constructor" }, "action: must be one of"],
    [{ action: "image", amount: 1 }, "amount: cannot be given with an action"],
    [{ count: 2 }, "action: must be given with count."],
    [{ action: "image", count: 0 }, "count: must be a whole number from 1"],
    [{ action: "image", count: 1e15 }, "count: cannot cost more than 10^15 units."],
    [{ action: "chat" }, "tokens: must be given"],
    [{ action: "chat", tokens: { input: 1.5, output: 1 } }, "tokens.input: must be a whole number"],
    [
      { action: "chat", tokens: { input: 1, output: 1, cachedInput: 2 } },
      "tokens.cachedInput: cannot be more",
    ],
  ])("given as %j is refused with the cause", async (options, cause) => {
    const org = await creditsTeam(stack, "free");
    await expect(consume(org.orgId, "credits", options)).rejects.toThrow(cause);
    expect((await org.credits()).used).toBe(0);
  });

  test("in a guard is charged for each `count`, and refunded on failure", async () => {
    const org = await creditsTeam(stack, "free");
    const call = (status) =>
      guardRoute(
        { meter: "credits", action: "image", count: () => 3 },
        () => new Response(null, { status }),
      )(new Request("http://localhost/images", { headers: { authorization: `Bearer ${org.apiKey}` } }));
    expect((await call(204)).headers.get("X-Usage-Remaining")).toBe("70");
    expect((await call(500)).headers.get("X-Usage-Remaining")).toBe("70");
    expect(await ledger(org.orgId)).toEqual([{ action: "image", amount: 30, quantity: { count: 3 } }]);
  });
});

describe("a hold for an action", () => {
  const chat = { action: "chat", tokens: { input: 1_000, output: 4_000 } };

  test("is settled at the costs that it was reserved at, through a wipe", async () => {
    const org = await creditsTeam(stack, "free");
    const hold = await reserve(org.orgId, "credits", chat);
    expect(hold).toMatchObject({ used: 34, maxOutput: 4_000 });
    await setCosts({ chat: { input: 20, output: 80, per: 1_000 } }, org.orgId);
    await stack.fault("redis", "wipe");

    const tokens = { input: 1_000, output: 500, cachedInput: 0 };
    for (const _ of ["once", "again"])
      expect(await settle(org.orgId, hold.id, { tokens })).toEqual({ charged: 6, uncharged: 0 });
    expect(await ledger(org.orgId)).toEqual([{ action: "chat", amount: 6, quantity: { tokens } }]);
    expect((await org.credits()).used).toBe(6);
  });

  test("charges what went over it to the same action", async () => {
    const { orgId } = await creditsTeam(stack, "free");
    const hold = await reserve(orgId, "credits", { action: "image" });
    expect(await settle(orgId, hold.id, { count: 3 })).toEqual({ charged: 30, uncharged: 0 });
    await stack.settle();
    expect(await stack.sql("select action, used::int from usage_by where org_id = $1", [orgId])).toEqual([
      { action: "image", used: 30 },
    ]);
  });

  test("with `minOutput` takes the last credits, however many ask at once", async () => {
    const org = await creditsTeam(stack, "free");
    await org.spend(20);
    const holds = await Promise.all(
      Array.from({ length: 8 }, () => reserve(org.orgId, "credits", { ...chat, minOutput: 100 })),
    );
    // 34, 34 and the 12 that are left, of which the input takes 2.
    expect(holds.flatMap(({ maxOutput }) => maxOutput ?? []).sort()).toEqual([1_250, 4_000, 4_000]);
    expect(holds.find(({ allowed }) => !allowed).problem.detail).toContain(
      "100 of 100, and this needs 3 more",
    );
  });
});

test("the service routes take an action and a member in place of an amount", async () => {
  // The routes know the meters of pricing.config.ts.
  const capability = "api_calls";
  await stack.publish((draft) => {
    sellCredits(draft);
    draft.capabilities.api_calls.costs = draft.capabilities.credits.costs;
    draft.plans.free.entitlements.api_calls = 100;
  });
  const { orgId, user } = await creditsTeam(stack, "free");
  const post = async (route, body) => (await service.call(orgId, route, { body })).body;
  expect(await post("usage", { capability, action: "image", count: 2, userId: user.id })).toMatchObject({
    used: 20,
  });
  const hold = await post("holds", {
    capability,
    action: "chat",
    tokens: { input: 0, output: 50_000 },
    minOutput: 1,
  });
  expect(hold).toMatchObject({ remaining: 0, maxOutput: 10_000 });
  expect(await post(`holds/${hold.id}/settle`, { tokens: { input: 0, output: 1 } })).toMatchObject({
    charged: 1,
  });

  expect(await post("usage", { capability })).toMatchObject({ status: 400, field: "amount" });
  expect(await post("usage", { capability, action: "video" })).toMatchObject({
    status: 400,
    field: "action",
  });
  expect(await post(`holds/${hold.id}/settle`, { amount: 1, count: 1 })).toMatchObject({ status: 400 });
  await stack.settle();
  expect(await stack.sql("select used::int from usage_by where user_id = $1", [user.id])).toEqual([
    { used: 20 },
  ]);
});

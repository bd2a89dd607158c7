import { expect, test } from "vitest";
import {
  budgetOf,
  grantPack,
  listBudgets,
  refund,
  release,
  reserve,
  setBudget,
  settle,
} from "@/lib/entitlements";
import { loadSnapshot } from "@/lib/entitlements/load-snapshot";
import { storeSnapshot } from "@/lib/metering/state";
import { creditsTeam } from "../support/credits";
import { examplePricing, sellCredits } from "../support/example";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by } from "../support/team";

const stack = useStack({ quick: true, pricing: examplePricing(sellCredits), endSubscriptions: true });
const service = serviceApi(stack);

async function budgetedTeam(plan = "free", meter = "credits") {
  const org = await creditsTeam(stack, plan, meter);
  const { orgId } = org;
  const ann = await org.join();
  return {
    ...org,
    ann,
    asAnn: { userId: ann.id },
    budget: (who, limit, capability = meter) =>
      setBudget({ orgId, capability, ...who, limit, reason: "A test", by }),
    usedBy: async (who) => (await budgetOf(orgId, "credits", who)).used,
  };
}

test("40 calls at once, from two processes, get exactly the 25 units of a budget", async () => {
  const org = await budgetedTeam("free", "api_calls");
  await org.budget(org.asAnn, 25);
  // A UUID is the same member in either case.
  const body = { capability: "api_calls", amount: 1, userId: org.ann.id.toUpperCase() };
  const allowed = await Promise.all(
    Array.from({ length: 40 }, async (_, i) =>
      i % 2
        ? (await org.spend(1, org.asAnn)).allowed
        : (await service.call(org.orgId, "usage", { body })).status === 200,
    ),
  );
  expect(allowed.filter(Boolean)).toHaveLength(25);
  expect(await service.call(org.orgId, "usage", { body })).toMatchObject({
    status: 402,
    body: {
      code: "budget_reached",
      detail: "API calls: you have used 25 of your budget of 25. An admin can raise it.",
      ...{ limit: 25, used: 25, remaining: 0, upgradeUrl: null, prompt: null },
    },
  });
  expect(await org.spend(975, { userId: org.user.id })).toMatchObject({ allowed: true, remaining: 0 });
  // Now the meter is full too. An upgrade is offered only once it would get the call through.
  expect((await org.spend(1, org.asAnn)).problem.code).toBe("budget_reached");
  await org.budget(org.asAnn, 26);
  expect((await org.spend(1, org.asAnn)).problem.code).toBe("limit_reached");
});

test("a member's own figure replaces the default, and a budget counts what was used before it was set", async () => {
  const org = await budgetedTeam();
  const asOwner = { userId: org.user.id };
  await org.spend(8, org.asAnn);
  await org.budget({ userId: null }, 10);
  expect((await org.spend(3, org.asAnn)).problem).toMatchObject({ code: "budget_reached", remaining: 2 });
  expect((await org.spend(10, asOwner)).allowed).toBe(true);

  await org.budget(org.asAnn, 30);
  expect((await org.spend(22, org.asAnn)).allowed).toBe(true);
  await org.budget(org.asAnn, null);
  expect(await budgetOf(org.orgId, "credits", org.asAnn)).toEqual({ limit: 10, used: 30, remaining: 0 });
  await org.budget({ userId: null }, null);
  expect(await listBudgets(org.orgId)).toEqual([]);
  expect((await org.spend(40, org.asAnn)).allowed).toBe(true);
});

test("holds and refunds count, and a wipe, leaving and rejoining reset nothing", async () => {
  const org = await budgetedTeam();
  const { orgId, asAnn } = org;
  await org.budget(asAnn, 50);
  await org.spend(10, asAnn);
  await refund(await org.spend(40, asAnn));
  const [kept, freed] = [
    await reserve(orgId, "credits", { amount: 20, ...asAnn }),
    await reserve(orgId, "credits", { amount: 20, ...asAnn }),
  ];
  await stack.fault("redis", "wipe");
  expect((await org.spend(1, asAnn)).problem).toMatchObject({ code: "budget_reached", used: 50 });

  await release(orgId, freed.id);
  // What goes over a hold is charged only within the budget.
  expect(await settle(orgId, kept.id, 45)).toEqual({ charged: 20, uncharged: 25 });
  await org.remove(org.ann);
  await org.join(org.ann);
  expect(await budgetOf(orgId, "credits", asAnn)).toEqual({ limit: 50, used: 30, remaining: 20 });

  await reserve(orgId, "credits", { amount: 20, ttlSeconds: 60, ...asAnn });
  await stack.advance(61);
  expect(await org.usedBy(asAnn)).toBe(30);
  await org.toReset();
  expect(await org.usedBy(asAnn)).toBe(0);
});

test("a recount includes the calls that the ledger lacks", async () => {
  const org = await budgetedTeam();
  await org.budget(org.asAnn, 25);
  const before = await loadSnapshot(org.orgId);
  await org.spend(20, org.asAnn);
  await storeSnapshot(org.orgId, before, "0-0");
  expect((await org.spend(6, org.asAnn)).problem).toMatchObject({ code: "budget_reached", used: 20 });
});

test("an API key has a budget, also on a meter with no hard limit, where it holds while Redis is down", async () => {
  const org = await budgetedTeam("enterprise");
  const ping = () => stack.api("/api/v1/ping", { token: org.apiKey });
  await org.budget({ apiKeyId: null }, 2, "api_calls");
  expect([(await ping()).status, (await ping()).status]).toEqual([200, 200]);
  expect((await ping()).body.detail).toContain("this API key has used 2 of its budget of 2");

  await stack.fault("redis", "down");
  expect((await ping()).status).toBe(503);
  expect((await service.use(org.orgId, 1)).status).toBe(200);
  // This is how the budgets page stores "unlimited".
  await org.budget({ apiKeyId: null }, 1e15, "api_calls");
  expect((await ping()).status).toBe(200);
});

test("a budget covers what packs pay for, and a hold shrinks to it", async () => {
  const org = await budgetedTeam();
  await grantPack({ orgId: org.orgId, capability: "credits", amount: 500, reason: "A test", by });
  await org.budget(org.asAnn, 150);
  await org.spend(142, org.asAnn);
  const chat = { action: "chat", tokens: { input: 0, output: 9_000 }, minOutput: 1, ...org.asAnn };
  expect(await reserve(org.orgId, "credits", chat)).toMatchObject({ maxOutput: 1_000 });
  expect((await reserve(org.orgId, "credits", chat)).problem.code).toBe("budget_reached");
});

test("5,000 spenders are rebuilt after a wipe", async () => {
  const org = await budgetedTeam();
  await org.budget({ userId: null }, 10);
  await org.spend(7, org.asAnn);
  await stack.settle();
  await stack.sql(
    `insert into usage_by (org_id, capability, period_start, user_id, used)
     select org_id, capability, period_start, gen_random_uuid(), 1 from usage_totals, generate_series(1, 5000) where org_id = $1`,
    [org.orgId],
  );
  await stack.fault("redis", "wipe");
  expect((await org.spend(4, org.asAnn)).problem).toMatchObject({ code: "budget_reached", used: 7 });
});

test("a budget for nobody, or of no number, is refused with the cause", async () => {
  const org = await budgetedTeam();
  await expect(org.budget({}, 5)).rejects.toThrow("userId: must be given, or else apiKeyId");
  await expect(org.budget({ userId: crypto.randomUUID() }, 5)).rejects.toThrow("userId: is not a member.");
  await expect(org.budget({ apiKeyId: org.ann.id }, 5)).rejects.toThrow("live API keys");
  await expect(org.budget(org.asAnn, 1.5)).rejects.toThrow("limit: must be a whole number");
  await expect(org.budget(org.asAnn, undefined)).rejects.toThrow("limit: must be a whole number");
  await expect(org.budget(org.asAnn, 5, "projects")).rejects.toThrow("capability: must be a meter.");
});

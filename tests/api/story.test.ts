import { expect, test } from "vitest";
import { stripe } from "@/lib/clients/stripe";
import { createApiKey, revokeApiKey } from "@/lib/orgs/api-keys";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";

const stack = useStack({ quick: true, build: true });
const service = serviceApi(stack);
const { customer } = service;
const by = { actor: "tests", cause: "story" };
const planOf = ({ body }) => new URL(body.upgradeUrl).searchParams.get("plan");

test("the rate limit refuses with Retry-After, charges nothing, and lifts at once", async () => {
  const { orgId, call } = await customer("free");
  await stack.advance(60 - new Date().getSeconds());
  const replies = [];
  while (replies.at(-1)?.status !== 429) replies.push(await call("/ping"));

  const refused = replies.at(-1);
  expect(replies.length).toBeGreaterThan(60);
  expect(refused.body).toMatchObject({ code: "rate_limited", capability: "api_rate", limit: 60 });
  expect(Number(refused.headers.get("retry-after"))).toBeGreaterThan(0);
  expect(planOf(refused)).toBe("starter");
  expect((await service.has(orgId)).used).toBe(replies.length - 1);

  await service.override(orgId, "api_rate", 300);
  expect((await call("/ping")).headers.get("x-ratelimit-limit")).toBe("300");
});

test("replies warn from 80%, and a soft limit lets through", async () => {
  const { orgId, call } = await customer("pro");
  await service.use(orgId, 39_998);
  expect((await call("/ping")).headers.get("x-usage-warning")).toBeNull();
  expect((await call("/ping")).headers.get("x-usage-warning")).toBe("api_calls: 40000 of 50000 used");
  await service.use(orgId, 10_000);
  const over = await call("/ping");
  expect([over.status, over.headers.get("x-usage-remaining")]).toEqual([200, "0"]);
  expect(over.headers.get("x-usage-warning")).toContain("over the soft limit");
});

test("a new key works and a revoked key fails at once, in a process that knew neither", async () => {
  const { orgId, call } = await customer("free");
  await call("/ping");
  const { id, secret } = await createApiKey({ orgId, name: "Second", by });
  const ping = () => stack.api("/api/v1/ping", { token: secret });
  expect((await ping()).status).toBe(200);
  await revokeApiKey({ orgId, keyId: id, by });
  expect(await ping()).toMatchObject({ status: 401, body: { code: "unauthenticated" } });
  expect(await service.ledger(orgId)).toBe(2);
  expect(JSON.stringify(await stack.sql("select * from api_keys, audit_log"))).not.toContain(secret);
});

test("entitlements answer to a key, a member's token and a session, and to nobody else", async () => {
  const [owner, stranger] = [await customer("pro"), await customer("free")];
  const tokenOf = async (login) =>
    (await (await stack.asUser(login)).auth.getSession()).data.session.access_token;
  const path = `/api/v1/entitlements?org=${owner.orgId}`;

  expect((await stack.api(path, { token: await tokenOf(owner) })).body.plan).toBe("pro");
  expect((await stack.api(path, { headers: { cookie: await stack.cookiesFor(owner) } })).body.plan).toBe(
    "pro",
  );
  expect((await stack.api(path, { token: stranger.apiKey })).body.plan).toBe("free");
  expect((await stack.api(path, { token: await tokenOf(stranger) })).status).toBe(403);
  expect((await stack.api(path)).status).toBe(401);
  expect((await stack.api(`/api/v1/orgs/${owner.orgId}/entitlements`, { token: owner.apiKey })).status).toBe(
    401,
  );
  expect((await service.has(owner.orgId)).used).toBe(0);
});

test("limit and plan events reach Inngest once each", async () => {
  const { orgId, stripeCustomerId } = await customer("starter");
  for (const amount of [7_999, 1, 1, 1_999, 1]) {
    await service.use(orgId, amount);
    await stack.settle();
  }
  const [subscription] = (await stripe().subscriptions.list({ customer: stripeCustomerId })).data;
  await stripe().subscriptions.cancel(subscription.id);
  await stack.settle();

  const events = (await stack.events()).filter(
    ({ name, data }) => data.orgId === orgId && /^tollgate\/(limit|plan)\./.test(name),
  );
  expect(events.map(({ name, data }) => [name, data.used ?? data.to])).toEqual([
    ["tollgate/plan.changed", "starter"],
    ["tollgate/limit.approaching", 8_000],
    ["tollgate/limit.exceeded", 10_000],
    ["tollgate/plan.changed", "free"],
  ]);
});

import { readdirSync, readFileSync } from "node:fs";
import { Validator } from "@seriousme/openapi-schema-validator";
import { describe, expect, test } from "vitest";
import { openApiDocument } from "@/lib/guards/openapi";
import { startApp } from "@/local/app";
import { toVariables } from "@/local/environment";
import { freePortPair } from "@/local/ports";
import { operator } from "../support/operator";
import { sharedBuild } from "../support/prepare";
import { productFiles } from "../support/source";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";
import { documented } from "./documented";

const stack = useStack({ quick: true, build: true });

describe("the OpenAPI document", () => {
  test("is valid 3.1, and lists every guarded route that is not behind a flag", async () => {
    const { document } = await documented(stack);
    const validator = new Validator();
    expect([await validator.validate(document), validator.version]).toEqual([{ valid: true }, "3.1"]);

    const guarded = productFiles(["app/api/v1"]).flatMap(({ file, text }) =>
      [...text.matchAll(/export const (\w+) =\s+guardRoute\(((?!\nexport ).)*/gs)]
        .filter(([statement]) => !/\bflag: /.test(statement))
        .map(([, method]) => `${method} ${file.slice(3, -9).replace(/\[(\w+)\]/g, "{$1}")}`),
    );
    const listed = Object.entries(document.paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
    );
    expect(listed.sort()).toEqual(guarded.sort());
    const page = (await stack.api("/docs/api")).body;
    for (const path of Object.keys(document.paths)) expect(page).toContain(`>${path}<`);
    expect(openApiDocument([{ path: "/new", method: "GET", options: { flag: "beta" } }], "").paths).toEqual(
      {},
    );
  });

  test("describes real replies and refusals, and a wrong one would be noticed", async () => {
    const { call, check, succeeded, document } = await documented(stack);
    const { paths } = document;
    const { orgId, apiKey } = await stack.org("free");
    const service = (route, body?, headers?) =>
      call(`/api/v1/orgs/${orgId}/${route}`, { token: stack.state.serviceToken, body, headers });
    const usage = (amount) => ({ capability: "api_calls", amount });
    const why = { reason: "A test", actor: "tests", until: "2100-01-01T00:00:00Z" };

    const ping = await call("/api/v1/ping", { token: apiKey });
    await service(`holds/${(await service("holds", usage(5))).body.id}/settle`, { amount: 3 });
    await service("usage", usage(900), { "Idempotency-Key": "once" });
    await service("packs", { ...usage(5), ...why });
    await service("overrides", { capability: "seats", value: "unlimited", ...why });
    await service("entitlements");
    await call("/api/v1/entitlements", { token: apiKey });
    await call(`/api/v1/orgs/${orgId}/budgets`, {
      method: "PUT",
      token: stack.state.serviceToken,
      body: { capability: "api_calls", apiKeyId: null, limit: 1, reason: "A test", actor: "tests" },
    });
    expect(succeeded.size).toBe(9);
    expect((await call("/api/v1/ping", { token: apiKey })).body.code).toBe("budget_reached");
    for (const operation of [paths["/api/v1/ping"].get, paths["/api/v1/orgs/{orgId}/holds"].post])
      expect(operation.responses[402].description).toMatch(/limit_reached.*budget_reached/);

    await service("overrides", { capability: "api_rate", value: 0, ...why });
    const refusals = [
      await service("usage", usage(0)),
      await call("/api/v1/ping"),
      await service("usage", usage(5_000)),
      await service(`holds/${crypto.randomUUID()}/settle`, { amount: 1 }),
      await service("usage", usage(1), { "Idempotency-Key": "once" }),
      await call("/api/v1/ping", { token: apiKey }),
    ];
    expect(refusals.map(({ status }) => status)).toEqual([400, 401, 402, 404, 409, 429]);

    for (const wrong of [{ body: {} }, { body: { ok: true, more: 1 } }, { status: 201 }])
      expect(() => check("get", "/api/v1/ping", { ...ping, ...wrong })).toThrow("getPing");
  });
});

test.each(["/", "/forgot-password", "/nothing/here"])(
  "%s runs only scripts with its own nonce",
  async (page) => {
    const [first, second] = [await stack.api(page), await stack.api(page)];
    const nonceOf = ({ headers }) =>
      headers.get("content-security-policy").match(/script-src 'self' 'nonce-(\S+)' 'strict-dynamic';/)[1];
    const scripts = first.body.match(/<script[^>]*>/g);
    expect(scripts.filter((tag) => !tag.includes(`nonce="${nonceOf(first)}"`))).toEqual([]);
    expect(nonceOf(second)).not.toBe(nonceOf(first));
  },
);

test.each(["/pricing", "/api/health", "/api/v1/ping", "/icon"])(
  "%s has the security headers",
  async (path) => {
    expect(Object.fromEntries((await stack.api(path)).headers)).toMatchObject({
      "strict-transport-security": "max-age=63072000",
      "x-content-type-options": "nosniff",
      "x-frame-options": "DENY",
    });
  },
);

test("a sign-in that Supabase has forgotten leads back to the form", async () => {
  expect((await stack.api("/?error_code=bad_oauth_state")).headers.get("location")).toMatch(
    /^\/sign-in\?.*setback=expired/,
  );
});

test("no secret reaches the browser, in its scripts or in a page", async () => {
  const { SUPABASE_SECRET_KEY, UPSTASH_REDIS_REST_TOKEN, STRIPE_SECRET_KEY, STRIPE_WEBHOOK_SECRET, ...rest } =
    stack.env;
  const { SERVICE_TOKEN, INNGEST_EVENT_KEY, INNGEST_SIGNING_KEY } = rest;
  const secrets = {
    SUPABASE_SECRET_KEY,
    UPSTASH_REDIS_REST_TOKEN,
    STRIPE_SECRET_KEY,
    STRIPE_WEBHOOK_SECRET,
    SERVICE_TOKEN,
    INNGEST_EVENT_KEY,
    INNGEST_SIGNING_KEY,
  };
  const folder = `${await sharedBuild()}/static`;
  const sent = readdirSync(folder, { recursive: true })
    .filter((file) => String(file).endsWith(".js"))
    .map((file) => readFileSync(`${folder}/${file}`, "utf8"));
  expect(sent.length).toBeGreaterThan(10);
  const [owner, admin] = [
    await signedIn(stack, await stack.org("pro")),
    await signedIn(stack, await operator(stack)),
  ];
  for (const page of ["/", "/docs/api", "/dashboard", "/billing", "/api-keys"])
    sent.push((await owner.visit(page)).body);
  sent.push((await admin.visit("/admin")).body);

  // The build had no values to inline, so a name is what would show that lib/env.ts had been bundled.
  const all = sent.join();
  expect(
    Object.entries(secrets)
      .flat()
      .filter((text) => all.includes(text)),
  ).toEqual([]);
});

test.each([
  [{ INNGEST_DEV: "1" }, "INNGEST_DEV must not be set on a production server"],
  [{ INNGEST_DEV: "http://localhost:8288" }, "INNGEST_DEV must not be set on a production server"],
  [{ LOCAL_SETTINGS: "{}" }, "LOCAL_SETTINGS must not be set on a production server"],
  [{ STRIPE_WEBHOOK_SECRET: "" }, "STRIPE_WEBHOOK_SECRET is not set"],
])("a production server with %j stops, and says why", async (changed, message) => {
  const variables = { ...toVariables(stack.env), LOCAL_SETTINGS: "", ...changed };
  const app = startApp({ port: await freePortPair(), build: await sharedBuild(), variables, echo: false });
  expect(await app.exited).toBe(1);
  expect(app.output()).toContain(message);
});

test("the health route says what is out, and a flood of calls does not reach the services", async () => {
  const health = async () => {
    await stack.advance(5);
    const { status, body } = await stack.api("/api/health");
    return [status, body];
  };
  expect(await health()).toEqual([200, { status: "ok", postgres: "ok", redis: "ok" }]);
  const before = await stack.requests();
  await Promise.all(Array.from({ length: 40 }, () => stack.api("/api/health")));
  expect((await stack.requests()).redis - before.redis).toBeLessThan(10);

  await stack.fault("redis", "hang");
  expect(await health()).toEqual([200, { status: "degraded", postgres: "ok", redis: "down" }]);
  await stack.fault("postgres", "down");
  expect(await health()).toEqual([503, { status: "down", postgres: "down", redis: "down" }]);
});

test("a route, a page and an action log under the id in their reply, whatever id the caller sent", async () => {
  const owner = await stack.org("free");
  const browser = await signedIn(stack, owner);
  const headers = { "x-request-id": crypto.randomUUID() };
  const logged = (reply) => {
    const id = reply.headers.get("x-request-id");
    const lines = stack
      .output()
      .split("\n")
      .filter((line) => line.includes(`"requestId":"${id}"`));
    return lines.map((line) => JSON.parse(line).message);
  };
  await stack.fault("redis", "down");
  const replies = [
    await stack.api("/api/v1/ping", { token: owner.apiKey, headers }),
    await browser.visit("/usage", headers),
    await browser.submit("addKey", { orgId: owner.orgId, name: "Key" }),
  ];
  for (const reply of replies) await expect.poll(() => logged(reply)).toContain("Redis failed");
  expect(stack.output()).not.toContain(headers["x-request-id"]);

  await stack.sql("revoke select on usage_days from authenticated, service_role");
  const broken = await browser.get("/usage");
  await expect.poll(() => logged(broken)).toContain("A request failed");
});

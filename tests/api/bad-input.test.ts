import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { capabilities } from "../support/feature-samples";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { makeJudge } from "./bad-input/judge";
import { makeWorld } from "./bad-input/samples";
import { fieldsOf, findTargets, withField } from "./bad-input/targets";
import { nested, odd, toJson, unstorable } from "./bad-input/values";

const SEED = Number(process.env.BAD_INPUT_SEED ?? 1);
/** For each field of each route, action and page. */
const RUNS = Number(process.env.BAD_INPUT_RUNS ?? 1);

const stack = useStack({ quick: true, build: true, pricing: { capabilities } });
const service = serviceApi(stack);
let org;

beforeAll(async () => {
  org = await stack.org("pro");
});

const override = (change) => ({
  capability: "seats",
  value: 9,
  until: null,
  reason: "Deal",
  actor: "sales",
  ...change,
});

test.each([
  ["orgs/ORG/usage", "{", "body"],
  ["orgs/ORG/usage", "[]", "body"],
  ["orgs/nope/usage", { capability: "api_calls", amount: 1 }, "id"],
  ["orgs/ORG/usage", { capability: "export_csv", amount: 1 }, "capability"],
  ["orgs/ORG/usage", { capability: "constructor", amount: 1 }, "capability"],
  ...[0, -1, 1.5, "1", null, 1e15 + 1, 1e300].map((amount) => [
    "orgs/ORG/usage",
    { capability: "api_calls", amount },
    "amount",
  ]),
  ["orgs/ORG/overrides", override({ capability: "toString" }), "capability"],
  ["orgs/ORG/overrides", override({ value: true }), "value"],
  ["orgs/ORG/overrides", override({ value: undefined }), "value"],
  ["orgs/ORG/overrides", override({ until: undefined }), "until"],
  ["orgs/ORG/overrides", override({ until: "2001-01-01T00:00:00Z" }), "until"],
  ["orgs/ORG/overrides", override({ until: "2030-02-30T00:00:00Z" }), "until"],
  ["orgs/ORG/overrides", override({ reason: " " }), "reason"],
  ["orgs/ORG/overrides", override({ actor: "" }), "actor"],
])("%s refuses bad body %# and names the field", async (route, body, field) => {
  const token = stack.state.serviceToken;
  const reply = await stack.api(`/api/v1/${route.replace("ORG", org.orgId)}`, { token, body });
  expect(reply).toMatchObject({
    status: 400,
    body: { code: "invalid_request", field: expect.stringMatching(field) },
  });
  expect(await service.entitlements(org.orgId)).toMatchObject({
    capabilities: { api_calls: { used: 0 }, seats: { limit: 15 } },
  });
});

test("a huge body is refused, but a wrong key is refused first", async () => {
  const body = { name: "x".repeat(1_100_000) };
  expect((await service.call(org.orgId, "usage", { body })).body.code).toBe("too_large");
  expect((await service.call(org.orgId, "usage", { token: "wrong", body: "{" })).status).toBe(401);
});

test("an org or a route that does not exist is a 404 problem", async () => {
  const nobody = crypto.randomUUID();
  expect((await service.use(nobody, 1)).body.code).toBe("not_found");
  expect((await service.override(nobody, "seats", 3)).body.code).toBe("not_found");
  expect((await stack.api("/api/v1/pong")).body.code).toBe("not_found");
});

describe("every route, action and page", { timeout: 120_000 * RUNS }, () => {
  let targets;
  let judge;
  beforeAll(async () => {
    const world = await makeWorld(stack);
    targets = await findTargets(stack, world);
    judge = await makeJudge(stack, world.orgIds);
  });

  const fieldsIn = (part: RegExp, target) => fieldsOf(target.valid).filter(([[first]]) => part.test(first));
  const changes =
    (values) =>
    ([path, valid]) =>
      values(valid).map((value) => ({ path, value }));

  /** Sends valid inputs with one field changed. It reports every failure, not only the first. */
  async function forAll(changesOf, check = (_reply, _path) => {}) {
    const failures = [];
    let seed = SEED * 10_000;
    for (const target of targets) {
      for (const change of changesOf(target)) {
        const property = fc.asyncProperty(change, async ({ path, value }) =>
          check(await judge(target, withField(target.valid, path, value)), path),
        );
        const run = await fc.check(property, {
          seed: seed++,
          numRuns: RUNS,
          endOnFailure: true,
          unbiased: true,
        });
        if (run.failed)
          failures.push(`${target.name} ${toJson(run.counterexample).slice(0, 120)}: ${run.errorInstance}`);
      }
    }
    expect(failures.join("\n")).toBe("");
  }

  test("what Postgres could not store is refused in a body, by the name of its field", () =>
    forAll(
      (target) => {
        const each = fieldsIn(/body/, target).map(changes(unstorable));
        return each.length > 0 ? [fc.oneof(...each)] : [];
      },
      ({ status, problem }, [, ...path]) => {
        expect(status).toBe(400);
        if (!problem.detail.includes("nested too deeply")) expect(problem.field).toContain(path.join("."));
      },
    ));

  test("an odd value in any field of a body is taken, or is refused and changes nothing", () =>
    forAll((target) => fieldsIn(/body/, target).map(changes(odd))));

  test("so is one in any part of an address", () =>
    forAll((target) =>
      fieldsIn(/path|query/, target).map(
        changes((valid) => fc.oneof(odd(valid), odd(valid), unstorable(valid))),
      ),
    ));

  const multipart = { "content-type": "multipart/form-data; boundary=b" };
  const form = (root) => `--b\r\nContent-Disposition: form-data; name="0"\r\n\r\n${root}\r\n--b--\r\n`;
  const tooMuch = (name) => `"${"x".repeat(name.includes("inngest") ? 4_500_000 : 1_050_000)}"`;
  test.each([
    ["empty", () => ""],
    ["cut short", () => '[{"name":'],
    ["null", () => "null"],
    ["not UTF-8", () => new Uint8Array([0x5b, 0xff, 0xfe])],
    ["deep", () => nested(100_000)],
    ["too large", tooMuch],
    ["too large, with no length given", (name) => new Blob([tooMuch(name)]).stream()],
    ["a form that is cut short", () => "--b\r\nContent-", multipart],
    ["a form with no JSON in it", () => form("{"), multipart],
    ["a reference to nothing", () => '["$7"]'],
    ["a list of thousands", () => JSON.stringify(Array(5_000).fill(0))],
  ])(
    "a route's body that is %s is refused with its cause",
    async (_, bytes, headers = {}) => {
      for (const target of targets.filter(({ readsBody }) => readsBody)) {
        const { status, problem } = await judge(target, {
          ...target.valid,
          bytes: bytes(target.name),
          headers,
        });
        if (target.name.includes("inngest") && status === 401) continue;
        expect(problem, target.name).toMatchObject({
          field: expect.stringMatching(/^(body|0|Stripe-Signature)/),
        });
      }
    },
    30_000,
  );

  test("an action names a bad time that only Postgres would trip over", async () => {
    const target = targets.find(({ name }) => name === "readNotifications");
    const input = withField(target.valid, ["body", "upTo"], "2031-01-01T00:00:00+23:59");
    expect((await judge(target, input)).problem).toMatchObject({ status: 400, field: "upTo" });
  });

  test("Next.js runs no action for another site, or with a body that is cut short", async () => {
    const { send, valid } = targets.find(({ name }) => name === "addKey");
    const keys = () => stack.sql("select id from api_keys order by id");
    const before = await keys();
    for (const input of [
      ...["nonsense", "null", "https://other.invalid"].map((origin) => ({ ...valid, headers: { origin } })),
      { bytes: toJson([valid.body]).slice(0, -1) },
    ])
      expect((await send(input)).status).toBeGreaterThanOrEqual(400);
    expect(await keys()).toEqual(before);
  });

  test("an actor named like a part of every object leaves the audit log readable", async () => {
    const [override, timeline] = ["POST /api/v1/orgs/[orgId]/overrides", "GET /admin/customers/[orgId]"].map(
      (wanted) => targets.find(({ name }) => name === wanted),
    );
    await judge(override, withField(override.valid, ["body", "actor"], "__proto__"));
    expect((await judge(timeline, { path: timeline.valid.path })).text).toContain("__proto__");
  });

  test("a broken escape in a path is refused", async () => {
    for (const { name } of targets.filter(({ name }) => /^GET .*\[/.test(name))) {
      const { status, body } = await stack.api(name.slice(4).replace(/\[.*?\]/g, "%E0%A4%A"));
      expect([status, body.field], name).toEqual([400, "path"]);
    }
  });

  test("the bodies that were changed are valid as they stand", async () => {
    for (const target of targets.filter((each) => fieldsIn(/body/, each).length > 0)) {
      const { status, problem } = await target.send(target.valid);
      expect(String(problem?.status ?? status), `${target.name}: ${problem?.detail}`).not.toMatch(/400|5../);
    }
  });
});

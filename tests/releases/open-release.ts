import { readFileSync } from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { syncOrg } from "@/lib/billing";
import { reconcile } from "@/lib/billing/reconcile";
import { by } from "../billing/buyer";
import { temporaryFolder } from "../support/folders";
import { useStack } from "../support/stack";
import { filesOf, unpack } from "./releases";
import { readAnswers, readTables, restoreRedis } from "./stored";

/** Starts today's code on a release's data, and declares the tests that hold for every release. One release a file. */
export function openRelease(release: string) {
  const options = { data: "", startAt: "", pricing: {}, build: true };
  const fixture = { orgs: {}, tables: {}, redis: [], answers: {}, openHold: "" };
  beforeAll(() => {
    // The folder holds a PGlite database.
    process.env.LOCAL_BACKEND = "embedded";
    const data = temporaryFolder();
    unpack(filesOf(release).data, data);
    const { stoppedAt, pricing, ...rest } = JSON.parse(readFileSync(path.join(data, "fixture.json"), "utf8"));
    Object.assign(fixture, rest);
    Object.assign(options, { data, pricing, startAt: stoppedAt });
  });
  const stack = useStack(options);
  const expectSameAnswers = async () =>
    expect(await readAnswers(stack, fixture.orgs)).toMatchObject(fixture.answers);

  test("every row of every table is as it was, the audit log's too", async () => {
    const tables = await readTables(stack);
    expect(fixture.tables.audit_log.length).toBeGreaterThan(50);
    // Starting the stack pushes the catalog, which notes when it last saw each price in Stripe.
    for (const price of fixture.tables.stripe_prices) price.confirmed_at = expect.any(String);
    // A table may have gained columns.
    for (const [name, rows] of Object.entries(fixture.tables))
      expect(tables[name], name).toEqual(
        expect.arrayContaining(rows.map((row) => expect.objectContaining(row))),
      );
    const notByMigrations = tables.audit_log.filter(({ cause }) => !cause?.startsWith("migration:"));
    expect(notByMigrations).toHaveLength(fixture.tables.audit_log.length);
  });

  test("its Redis is read and its outbox drained, and each org has what it had", async () => {
    expect(fixture.redis.filter(([command]) => command === "XADD")).not.toEqual([]);
    await restoreRedis(stack, fixture.redis);
    for (const [name, { apiKey }] of Object.entries(fixture.orgs)) {
      const { body } = await stack.api("/api/v1/entitlements", { token: apiKey });
      expect(body, name).toMatchObject(fixture.answers[name].entitlements);
    }
    await stack.settle();
    await expectSameAnswers();
  });

  test("reconciliation agrees with its Stripe objects, and syncing changes nothing", async () => {
    const before = await readTables(stack);
    await reconcile({ actor: "test", wait: async () => {} });
    for (const { orgId } of Object.values(fixture.orgs)) await syncOrg(orgId, by);
    await stack.settle();
    const { grants, drifts, alerts, mails } = await readTables(stack);
    expect({ drifts, alerts }).toEqual({ drifts: [], alerts: [] });
    expect(grants).toEqual(before.grants);
    expect(mails).toHaveLength(before.mails.length);
    await expectSameAnswers();
  });

  return { stack, fixture, expectSameAnswers };
}

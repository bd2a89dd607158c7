// The customers are those of story.ts, on March 12.
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { currentSubscription, quoteChange } from "@/lib/billing";
import { stripe } from "@/lib/clients/stripe";
import { db } from "@/lib/clients/supabase";
import { serviceApi } from "../support/service-api";
import { signedIn } from "../support/visitor";
import { openRelease } from "./open-release";

// Its database has Logbook's tables, so it cannot be opened without Logbook's migration.
describe.runIf(existsSync("features/logbook"))("data of release 1", () => {
  const { stack, fixture, expectSameAnswers } = openRelease("1");
  const service = serviceApi(stack);
  const id = (name) => fixture.orgs[name].orgId;
  const plan = async (name) => (await service.entitlements(id(name))).plan;

  test("a retry of one of its calls is not charged again, also after Redis is wiped", async () => {
    expect((await service.use(id("steady"), 6_000, "march")).status).toBe(200);
    await stack.fault("redis", "wipe");
    expect((await service.use(id("steady"), 6_000, "march")).status).toBe(200);
    await stack.settle();
    await expectSameAnswers();
  });

  test("its open hold is settled", async () => {
    expect((await service.has(id("steady"))).used).toBe(6_000 + 200 + 500 + 70);
    await service.call(id("steady"), `holds/${fixture.openHold}/settle`, { body: { amount: 100 } });
    expect((await service.has(id("steady"))).used).toBe(6_000 + 200 + 100 + 70);
  });

  test("its owners sign in, and their pages show what it stored", async () => {
    for (const account of Object.values(fixture.orgs)) {
      const browser = await signedIn(stack, account);
      for (const page of ["/billing", "/usage", "/notifications", "/team", "/audit-log"])
        expect((await browser.visit(page)).status, page).toBe(200);
    }
    const browser = await signedIn(stack, fixture.orgs.steady);
    expect((await browser.visit("/team")).body).toContain("colleague@example.com");
    expect((await browser.visit("/projects")).body).toContain("Site");
  });

  test("its scheduled change can still be changed", async () => {
    expect((await currentSubscription(db(), id("downgrading"))).next_change).toMatchObject({
      plan: "starter",
    });
    const { change } = await quoteChange(id("downgrading"), { plan: "starter", interval: "year" });
    expect(change.when).not.toBe("now");
  });

  test("what it left for later happens on time", async () => {
    await stack.advanceTo("2030-04-02T00:00:00Z");
    expect([await plan("downgrading"), await plan("onTrial")]).toEqual(["starter", "pro"]);
    expect((await service.has(id("withPack"), "export_csv")).allowed).toBe(false);
    expect(await service.has(id("withPack"))).toMatchObject({ used: 0, remaining: 1_000 + 7_500 });
    expect(await service.has(id("steady"))).toMatchObject({ used: 0, remaining: 10_000 });
    expect((await service.has(id("steady"), "projects")).limit).toBe(40);
    // Its period began on March 1 and was stretched to April 10. It keeps its start and its total.
    expect((await service.has(id("goneYearly"))).used).toBe(9_000);
    expect(await service.has(id("onTrial"))).toMatchObject({ used: 0, source: "plan" });

    const [{ stripe_customer_id: customer }] = await stack.sql(
      "select stripe_customer_id from billing_customers where org_id = $1",
      [id("payAsYouGo")],
    );
    const [renewal] = (await stripe().invoices.list({ customer })).data;
    expect(renewal).toMatchObject({ status: "paid", total: 19_00 + 4_00 });
  });
});

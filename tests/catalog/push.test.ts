import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { stripe } from "@/lib/clients/stripe";
import { can, consume, explain } from "@/lib/entitlements";
import { enforce } from "@/lib/guards/enforce";
import { draftOfEdit } from "@/lib/operator/catalog/edit";
import { toVariables } from "@/local/environment";
import { runPricing } from "@/local/pricing";
import { pricingFile } from "../support/example";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";

const stack = useStack({ quick: true, startAt: "2027-05-10T12:00:00Z" });
const service = serviceApi(stack);
const prices = async () => (await stripe().prices.list({ limit: 100 })).data.map(({ id }) => id);

test("pushing the same pricing again adds nothing", async () => {
  const before = await prices();
  expect(before).toHaveLength(10);
  expect(await stack.pushPricing()).toContain("up to date");
  expect(await prices()).toEqual(before);
});

test("a mistake is reported with its path, and nothing is published", async () => {
  const pushing = stack.pushPricing((draft) =>
    Object.assign(draft.plans.starter.entitlements, { seats: -5 }),
  );
  await expect(pushing).rejects.toThrow("plans.starter.entitlements.seats: must be a whole number");
  expect(await stack.sql("select id from catalog_versions")).toHaveLength(1);
});

test("a price in dollars where cents were meant is refused, with the cause", async () => {
  await expect(
    stack.pushPricing((draft) => Object.assign(draft.plans.starter, { price: { month: 12 } })),
  ).rejects.toThrow(
    "plans.starter.price.month: 12 is $0.12, under Stripe's minimum charge of $0.50. Prices are in the currency's smallest unit.",
  );
  expect(await stack.sql("select id from catalog_versions")).toHaveLength(1);
});

test("a subscriber keeps the version that they bought, and free orgs follow the latest", async () => {
  const [paying, free] = [await stack.org("starter"), await stack.org("free")];
  await stack.pushPricing((draft) => {
    draft.plans.starter.entitlements.projects = 7;
    draft.plans.free.entitlements.projects = 1;
    draft.capabilities.builds = {
      kind: "meter",
      name: "Builds",
      default: 2,
      period: "day",
      reset: "calendar",
      prompt: "More.",
    };
    draft.plans.starter.entitlements.builds = 50;
  });
  await stack.advance(31);

  expect((await service.has(paying.orgId, "projects")).limit).toBe(10);
  expect((await service.has(free.orgId, "projects")).limit).toBe(1);
  expect((await service.has((await stack.org("starter")).orgId, "projects")).limit).toBe(7);
  expect(await consume(paying.orgId, "builds", { amount: 2 })).toMatchObject({
    allowed: true,
    remaining: 48,
    resetsAt: "2027-05-11T00:00:00.000Z",
  });
  expect((await service.has(paying.orgId)).used).toBe(0);
});

const insights = { kind: "gate", name: "Insights", default: false, prompt: "Upgrade to see insights." };

/** Whether `can()`, row-level security and Explain each say that the org has a gate. */
async function answers({ orgId }, gate) {
  const [{ user_id }] = await stack.sql("select user_id from members where org_id = $1", [orgId]);
  const [{ allowed }] = await stack.sql(
    `with caller as materialized (
      select set_config('request.jwt.claims', json_build_object('sub', $1::text)::text, true),
        set_config('request.jwt.claim.sub', $1::text, true)
    )
    select (select $2::uuid = any (private.orgs_with($3)) from caller where caller is not null) as allowed`,
    [user_id, orgId, gate],
  );
  return [await can(orgId, gate), allowed, (await explain(orgId, gate)).value];
}

test("a gate that is added to Pro reaches those who already pay for Pro, and stays when Pro loses it", async () => {
  await runPricing(toVariables(stack.env), ["push", "--redefine", pricingFile(stack.dataDir)]);
  const [pro, starter] = [await stack.org("pro"), await stack.org("starter")];
  // Saved in two steps, as the guide has it.
  await stack.publish((draft) => Object.assign(draft.capabilities, { insights }));
  await stack.publish((draft) => {
    Object.assign(draft.capabilities, { insights });
    draft.plans.pro.entitlements.insights = true;
  });
  await stack.advance(31);
  expect(await answers(pro, "insights")).toEqual([true, true, true]);
  expect(await answers(starter, "insights")).toEqual([false, false, false]);
  expect((await explain(pro.orgId, "insights")).chain).toMatchObject([
    { terms: { key: "pro" }, addedLater: true, applied: true },
    { terms: { key: "free" }, addedLater: false },
  ]);

  // The migration that brought this rule audits such a gain, for gates that were added before it ran.
  const migration = readFileSync("supabase/migrations/20261227000500_tollgate_catalog.sql", "utf8");
  await stack.sql(migration.match(/^insert into public\.audit_log[^;]+/m)[0]);
  expect(
    await stack.sql("select old_value, new_value from audit_log where cause like 'migration:%'"),
  ).toMatchObject([
    {
      old_value: { key: "pro", entitlements: { insights: false } },
      new_value: { key: "pro", entitlements: { insights: true } },
    },
  ]);

  await stack.publish((draft) => {
    Object.assign(draft.capabilities, { insights });
    draft.plans.pro.entitlements.insights = false;
  });
  await stack.advance(31);
  expect(await answers(pro, "insights")).toEqual([true, true, true]);
});

test("with newSubscribersOnly, they are offered a higher plan and never their own", async () => {
  const pro = await stack.org("pro");
  const output = await stack.pushPricing((draft) => {
    Object.assign(draft.capabilities, {
      insights,
      reports: { ...insights, name: "Reports", newSubscribersOnly: true },
    });
    for (const plan of ["starter", "pro", "enterprise"]) draft.plans[plan].entitlements.reports = true;
  });
  await stack.advance(31);
  expect(output).toContain("Reports: Not included (on sale: Included)");
  expect(await answers(pro, "reports")).toEqual([false, false, false]);
  expect(await answers(await stack.org("pro"), "reports")).toEqual([true, true, true]);
  const { problem } = await enforce(pro, { requires: "reports" }, async () => {});
  expect(problem.upgradeUrl).toContain("plan=enterprise");
});

test("a push says who keeps their limits and price, and where to move them", async () => {
  await runPricing(toVariables(stack.env), ["push", "--redefine", pricingFile(stack.dataDir)]);
  await stack.org("enterprise");
  const output = await stack.pushPricing(({ plans }) => {
    plans.enterprise.entitlements.batch_size = 5_000;
    plans.enterprise.price = { month: 599_00 };
  });
  const [{ id, number }] = await stack.sql(
    "select id::int, number from version_counts where key = 'enterprise' and orgs > 0",
  );
  expect(output).toContain("These subscribers keep what they bought:");
  expect(output).toContain(`  Enterprise v${number}, 1 org. Move them in the console, at /admin/versions/${id}
    Batch size: 1,000 / request (on sale: 5,000 / request)
    Price: $499 / month, $4,990 / year (on sale: $599 / month)`);
});

test("a new currency is refused while anyone subscribes, even with force or by a rollback", async () => {
  await stack.org("starter");
  const inEuros = pricingFile(stack.dataDir, (draft) => Object.assign(draft, { currency: "eur" }));
  const push = () => runPricing(toVariables(stack.env), ["push", "--force", inEuros]);
  expect(await push()).toMatchObject({
    exitCode: 4,
    output: expect.stringMatching(/cannot change to EUR while there are subscribers in USD \(\d+ orgs\)/),
  });

  const { subscriptions } = stripe();
  for (const { id } of await subscriptions.list().autoPagingToArray({ limit: 100 }))
    await subscriptions.cancel(id);
  await stack.settle();
  expect((await push()).exitCode).toBe(0);

  await stack.advance(31);
  await stack.org("starter");
  const [{ base }] = await stack.sql("select max(id)::int as base from catalog_versions");
  await expect(draftOfEdit({ edit: { type: "rollback", version: base - 1 }, base })).rejects.toThrow(
    "cannot change to USD while there are subscribers in EUR",
  );
});

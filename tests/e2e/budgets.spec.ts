import { examplePricing } from "../support/example";
import { capabilities } from "../support/feature-samples";
import { addMember, userId } from "../support/people";
import { serviceApi } from "../support/service-api";
import { startTestStack } from "../support/test-stack";
import { test as base, expect, follow, open, press, signInTo } from "./fixtures";
import { DESKTOP, inspect } from "./inspect";

// The example's meter, sold as credits.
const pricing = examplePricing((draft) => {
  const costs = { rewrite: 1, image: 10, chat: { input: 2, output: 8, cachedInput: 1, per: 1_000 } };
  draft.capabilities = { ...capabilities, api_calls: { ...capabilities.api_calls, name: "Credits", costs } };
  draft.plans.pro.perSeat = true;
  draft.plans.pro.entitlements.api_calls = { limit: 5_000, perSeat: true, rollover: { periods: 1 } };
});

const test = base.extend({
  stack: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const stack = await startTestStack({ shiftDate: false, quick: true, pricing });
      await use(stack);
      await stack.stop();
    },
    { scope: "worker", timeout: 600_000 },
  ],
});
test.use({ viewport: DESKTOP });

test("a member is stopped by their budget, an admin raises it, and they go on", async ({
  page: admins,
  browser,
  baseURL,
  stack,
}) => {
  const { orgId, apiKey } = await stack.org("pro");
  const [admin, member] = [await addMember(stack, orgId, "admin"), await addMember(stack, orgId)];
  const service = serviceApi(stack);
  const spend = async (person, action: string, count = 1) =>
    service.call(orgId, "usage", {
      body: { capability: "api_calls", action, count, userId: await userId(stack, person) },
    });
  // A month in, so that something has rolled over.
  await service.use(orgId, 3_000);
  await stack.advance(32 * 86_400);
  await spend(admin, "rewrite", 7);
  await stack.api("/api/v1/ping", { token: apiKey });

  await signInTo(admins, "/usage", admin);
  await follow(admins, "Budgets");
  await (await open(admins, "Set default: each member")).getByLabel("Credits a month").fill("25");
  await press(admins, "Save");
  await expect(admins.getByText("By default, each member can use 25 a month.")).toBeVisible();

  expect((await spend(member, "image", 2)).status).toBe(200);
  expect((await spend(member, "rewrite", 5)).status).toBe(200);
  expect((await spend(member, "image")).body).toMatchObject({ code: "budget_reached", upgradeUrl: null });
  await stack.settle();

  const members = await (await browser.newContext({ baseURL, viewport: DESKTOP })).newPage();
  await signInTo(members, "/usage", member);
  const stopped = members.getByRole("status").filter({ hasText: "Credits: you have reached your budget" });
  await expect(stopped).toContainText("You have used 25 of 25. An admin or an owner can raise it.");
  await expect(stopped.getByRole("link")).toHaveCount(0);
  await expect(members.getByRole("region", { name: "Rolled over" })).toContainText("11,967 of 12,000");
  await expect(members.getByRole("list", { name: "By member" }).getByRole("listitem")).toHaveText([
    /^You.*25$/,
    /^All other usage.*8$/,
  ]);
  expect(await inspect(members, "usage of a member at their budget")).toEqual([]);

  await admins.reload();
  expect(await inspect(admins, "budgets with a member at theirs")).toEqual([]);
  const row = admins.getByRole("listitem").filter({ hasText: member.email });
  await expect(row).toContainText("25 of 25 used · default · reached");
  await (await open(admins, `Set budget: ${member.email}`)).getByLabel("Credits a month").fill("1,000");
  await press(admins, "Save");
  await expect(row).toContainText("25 of 1,000 used");

  // Their open page notices, though nothing else about the org has changed.
  await members.evaluate(() => window.dispatchEvent(new Event("focus")));
  await expect(members.getByText("Your budget: 25 of 1,000 used")).toBeVisible();
  await expect(stopped).toBeHidden();
  expect((await spend(member, "image")).status).toBe(200);
  await members.context().close();

  // A dialog that was opened before someone else's change does not undo it, even after the page behind it has refreshed.
  const dialog = await open(admins, "Change default: each member");
  const lower = { capability: "api_calls", userId: null, limit: 20, reason: "Fair use", actor: "support" };
  await service.call(orgId, "budgets", { method: "PUT", body: lower });
  await admins.evaluate(() => window.dispatchEvent(new Event("focus")));
  await expect(admins.getByText("each member can use 20 a month")).toBeAttached();
  await press(admins, "Save");
  await expect(dialog.getByRole("alert")).toContainText("Someone else has changed this budget");
  await press(admins, "Cancel");

  await follow(admins, "Team");
  await expect(await open(admins, `Remove: ${member.email}`)).toContainText(
    /allowance falls by 5,000 at once.*the seat stays on the bill until it has been paid for a full month/,
  );
});

import { expect, press, signInTo, test } from "./fixtures";

test("an owner turns pay-as-you-go on, sees the charge so far, and stops at the cap", async ({
  page,
  stack,
}) => {
  const org = await stack.org("starter");
  const use = async (amount) => {
    const call = { token: stack.state.serviceToken, body: { capability: "api_calls", amount } };
    return (await stack.api(`/api/v1/orgs/${org.orgId}/usage`, call)).status;
  };
  expect([await use(10_000), await use(1)]).toEqual([200, 402]);

  await signInTo(page, "/billing", org);
  const card = page.getByRole("region", { name: "Pay as you go: API calls" });
  await expect(card).toContainText("$2 for each started 1,000");
  await card.getByLabel("Monthly cap in USD").fill("1,5");
  await press(page, "Turn on");
  await expect(card.getByRole("alert")).toContainText("must be an amount from $2");
  await card.getByLabel("Monthly cap in USD").fill("10");
  await press(page, "Turn on");
  await expect(card).toContainText("It stops at $10 a month.");

  expect([await use(5_001), await use(3_001)]).toEqual([402, 200]);
  await stack.settle();
  await card.getByRole("link", { name: "See the charge so far" }).click();
  await page.waitForURL("**/usage");
  await expect(page.getByRole("main")).toContainText("$8");

  await page.goto("/billing");
  await press(page, "Turn off");
  await expect(card).toContainText(
    "each started 1,000, billed monthly. Nothing is charged unless you turn it on.",
  );
  expect(await use(1)).toBe(402);
});

import { expect, leave, press, signInTo, test } from "./fixtures";

test("an owner turns top-up on, sees it stop after three declines, and a new card resumes it", async ({
  page,
  stack,
}) => {
  const owner = await stack.org("free");
  const card = page.getByRole("region", { name: "Automatic top-up: API calls" });
  async function saveCard(button: string, number: string) {
    await press(page, button);
    await page.getByLabel("Card number").fill(number);
    await press(page, "Save card");
    await expect(page.getByText("Your change was saved.")).toBeVisible();
    await stack.settle();
    await page.goto("/billing");
  }
  async function turnOn() {
    await card.getByLabel("When the balance falls to").fill("200");
    await card.getByLabel("Most to spend a month").fill("$15");
    await press(page, "Turn on top-up");
  }

  await signInTo(page, "/billing", owner);
  await turnOn();
  await expect(card).toContainText("No card is saved");
  await saveCard("Add or change card", "4000 0000 0000 0341");
  await turnOn();
  await expect(card).toContainText(
    "When 200 or fewer are left, or a request is refused for needing more, your saved card is charged $10",
  );

  await leave(page);
  await stack.panel("/use-quota", { orgId: owner.orgId, capability: "api_calls" });
  await stack.settle();
  for (const hours of [2, 25]) await stack.advance(hours * 3_600);
  await page.goto("/billing");
  await expect(card).toContainText("no more until the card is changed");

  await saveCard("Change card", "4242 4242 4242 4242");
  await expect(card).toContainText("This month: $10 of at most $15");
  await expect(page.getByRole("region", { name: "Invoices" }).getByRole("row")).toHaveCount(2);
  expect((await stack.api("/api/v1/ping", { token: owner.apiKey })).status).toBe(200);
  await press(page, "Turn off top-up");
  await expect(card).toContainText("Nothing is charged unless you turn it on");
});

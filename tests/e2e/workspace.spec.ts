import { expect, follow, heading, open, press, signInTo, test } from "./fixtures";

test("switching org shows nothing of the last one", async ({ page, stack }) => {
  const owner = await stack.org("free");
  await signInTo(page, "/api-keys", owner);
  const firstKey = page.getByText(`Ends in ${owner.apiKey.slice(-4)}`);
  await expect(firstKey).toBeVisible();

  await (await open(page, /^Switch organization/, "menu")).getByText("New organization").click();
  await page.getByLabel("Organization name").fill("Second");
  await press(page, "Create organization");
  await follow(page, "API keys");
  await expect(heading(page, "API keys")).toBeVisible();
  await expect(firstKey).toBeHidden();

  await (await open(page, /^Switch organization/, "menu")).getByRole("menuitem").first().click();
  await expect(heading(page, "Dashboard")).toBeVisible();
  await follow(page, "API keys");
  await expect(firstKey).toBeVisible();
});

test("switching org in one tab leaves another in its own org, with its form and its new key", async ({
  page,
  context,
  stack,
}) => {
  const owner = await stack.org("free");
  await stack.sql("update orgs set name = 'First' where id = $1", [owner.orgId]);
  await page.clock.install();
  await signInTo(page, "/api-keys", owner);
  await (await open(page, "New API key")).getByLabel("Key name").fill("Half typed");

  const otherTab = await context.newPage();
  await otherTab.goto("/orgs/new");
  await otherTab.getByLabel("Organization name").fill("Second");
  await press(otherTab, "Create organization");
  await (await open(otherTab, /^Switch organization: Second/, "menu")).press("Escape");

  await press(page, "Create key");
  const secret = page.getByRole("figure", { name: "API key", exact: true }).locator("code");
  const token = await secret.textContent();

  await follow(otherTab, "Billing");
  await expect(otherTab.getByText("The plan and payments of Second.")).toBeVisible();
  await (await open(otherTab, /^Switch organization: Second/, "menu")).press("Escape");
  // Using the key changes the org's usage, which an open tab would draw again when it next asks.
  expect((await stack.api("/api/v1/ping", { token })).status).toBe(200);
  for (const _ of ["asks", "asks again, having acted on the answer"]) {
    await page.keyboard.press("Shift");
    await Promise.all([page.waitForResponse("**/api/member-entitlements?*"), page.clock.runFor(20_000)]);
  }
  await expect(secret).toHaveText(token);

  await press(page, "Done");
  await follow(page, "Billing");
  await expect(page.getByText("The plan and payments of First.")).toBeVisible();
});

test("after signing out, the back button shows nothing of the account", async ({ page, stack }) => {
  await signInTo(page, "/api-keys", await stack.org("free"));
  await follow(page, "Usage");
  await expect(heading(page, "Usage")).toBeVisible();
  await press(page, "Sign out");
  await page.waitForURL("/sign-in");
  await page.goBack();
  await page.waitForURL("/sign-in?*");
  await expect(page.getByText("Ends in")).toBeHidden();
});

test("an owner revokes a key, and the API refuses it", async ({ page, stack }) => {
  const owner = await stack.org("free");
  await signInTo(page, "/api-keys", owner);
  expect((await stack.api("/api/v1/ping", { token: owner.apiKey })).status).toBe(200);
  await open(page, "Revoke Default");
  await press(page, "Revoke key");
  await expect(page.getByText("Revoked")).toBeVisible();
  expect((await stack.api("/api/v1/ping", { token: owner.apiKey })).status).toBe(401);
});

test("an owner changes the org's name and time zone", async ({ page, stack }) => {
  await signInTo(page, "/settings", await stack.org("free"));
  await page.getByLabel("Organization name").fill("Renamed");
  await page.getByLabel("Time zone").selectOption("Asia/Tokyo");
  await press(page, "Save");
  await expect(page.getByRole("button", { name: "Switch organization: Renamed" })).toBeVisible();
  await page.reload();
  await expect(page.getByLabel("Time zone")).toHaveValue("Asia/Tokyo");
});

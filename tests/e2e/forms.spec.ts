import { expect, heading, open, press, signInTo, test } from "./fixtures";

test("a network cut keeps a form and what was typed, and it can be sent again", async ({
  page,
  context,
  stack,
}) => {
  await signInTo(page, "/api-keys", await stack.org("free"));
  const dialog = await open(page, "New API key");
  await dialog.getByLabel("Key name").fill("Typed offline");
  await context.setOffline(true);
  await press(page, "Create key");
  await expect(dialog.getByText("The connection was lost")).toBeVisible();
  await expect(dialog.getByLabel("Key name")).toHaveValue("Typed offline");

  await context.setOffline(false);
  await press(page, "Create key");
  await expect(heading(page, "Copy your API key")).toBeVisible();
});

test("a form works, and shows its refusal, with no scripts", async ({ browser, baseURL, stack }) => {
  const owner = await stack.org("free");
  const page = await (await browser.newContext({ baseURL, javaScriptEnabled: false })).newPage();
  await signInTo(page, "/settings", owner);
  await page.getByLabel("Organization name").fill("   ");
  await press(page, "Save");
  await expect(page.getByText("Enter a name.")).toBeVisible();
  await page.context().close();
});

test("an account's form that was left open does not change the next account", async ({
  page,
  context,
  stack,
}) => {
  await signInTo(page, "/dashboard", await stack.org("free"));
  const leftOpen = await context.newPage();
  await leftOpen.goto("/account", { waitUntil: "networkidle" });
  await leftOpen.getByLabel("New email").fill("moved@example.com");

  await press(page, "Sign out");
  await page.waitForURL("/sign-in");
  const next = await stack.org("free");
  await signInTo(page, "/dashboard", next);

  await press(leftOpen, "Change email");
  await expect(leftOpen.getByText(`You have signed in as ${next.email} since`)).toBeVisible();
  expect(await stack.mail("moved@example.com")).toEqual([]);
});

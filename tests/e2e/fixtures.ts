import { test as base, expect, type Page } from "@playwright/test";
import { capabilities } from "../support/feature-samples";
import { startTestStack, type TestStack } from "../support/test-stack";

export { expect };

export const test = base.extend<{ noPageErrors: undefined }, { stack: TestStack }>({
  stack: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const stack = await startTestStack({ shiftDate: false, pricing: { capabilities } });
      await use(stack);
      await stack.stop();
    },
    // Long enough for a production build.
    { scope: "worker", timeout: 600_000 },
  ],
  baseURL: ({ stack }, use) => use(stack.state.appUrl),
  // A crash in the browser, or HTML that React cannot hydrate, fails whichever test meets it.
  noPageErrors: [
    async ({ context, stack }, use) => {
      const errors = [];
      context.on("weberror", (thrown) => errors.push(thrown.error().message));
      await use(undefined);
      await stack.clearFaults();
      expect(errors).toEqual([]);
    },
    { auto: true },
  ],
});

export const press = (page: Page, name: string | RegExp) =>
  page.getByRole("button", { name, exact: true }).click();

export const follow = (page: Page, name: string | RegExp) =>
  page.getByRole("link", { name, exact: true }).click();

export const heading = (page: Page, name: string) => page.getByRole("heading", { name, exact: true });

/** Opens `address` signed out, signs in, and waits to be led back to it. */
export async function signInTo(page: Page, address: string, { email, password }) {
  await page.goto(address);
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password").fill(password);
  await press(page, "Sign in");
  await expect(page.getByRole("button", { name: "Sign out", includeHidden: true })).toBeAttached();
}

/**
 * Call it before the clock jumps. A prefetch during the jump would renew the session, and if the browser never got
 * that reply, its old refresh token would then be days past the 10 seconds in which it may be reused.
 */
export async function leave(page: Page) {
  await page.waitForLoadState("networkidle");
  await page.goto("about:blank");
}

/** A dialog or menu opens only once the page's scripts have loaded, so an early press is repeated. */
export async function open(page: Page, button: string | RegExp, role: "dialog" | "menu" = "dialog") {
  await expect(async () => {
    if (!(await page.getByRole(role).isVisible())) await press(page, button);
    await expect(page.getByRole(role)).toBeVisible({ timeout: 1_000 });
  }).toPass();
  return page.getByRole(role);
}

export async function pay(page: Page, button: "Pay" | "Start trial") {
  await page.getByLabel("Card number").fill("4242 4242 4242 4242");
  await press(page, button);
  await page.waitForURL("**/billing/return?*");
}

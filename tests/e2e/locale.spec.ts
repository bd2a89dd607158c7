import { serviceApi } from "../support/service-api";
import { startTestStack } from "../support/test-stack";
import { test as base, expect, signInTo } from "./fixtures";

// Node and Chrome disagree on how this locale separates thousands. The fixtures fail a page that does not hydrate.
const locale = "fr-CH";

const test = base.extend({
  stack: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const stack = await startTestStack({ shiftDate: false, quick: true, settings: { locale, api: false } });
      await use(stack);
      await stack.stop();
    },
    { scope: "worker", timeout: 600_000 },
  ],
});

test("the browser writes numbers and dates as the server did", async ({ page, stack }) => {
  const org = await stack.org("starter");
  await serviceApi(stack).override(org.orgId, "seats", 12_345);
  await signInTo(page, "/usage", org);
  await page.reload();
  await page.waitForFunction(() =>
    Object.keys(document.querySelector("main")).some((key) => key.startsWith("__react")),
  );
  await page.waitForLoadState("networkidle");
  expect(await page.getByRole("main").textContent()).toContain((12_345).toLocaleString(locale));

  await page.goto("/team");
  // The day comes first, as in "5 janv. 2030".
  await expect(page.locator("main time").first()).toHaveText(/^\d+ \S+ \d{4}$/);
});

test("with no API, neither the footer nor the sitemap leads to its reference", async ({ request }) => {
  for (const address of ["/pricing", "/sitemap.xml"]) {
    const text = await (await request.get(address)).text();
    expect(text).toContain("/privacy");
    expect(text).not.toContain("/docs/api");
  }
});

import type { Page } from "@playwright/test";
import { productFiles } from "../support/source";
import { addressOf } from "../support/visitor";
import { startFakeGitHub } from "../web/fake-github";
import { test as base, expect, follow, heading, open, press } from "./fixtures";
import { DESKTOP, inspect, PHONE } from "./inspect";
import { fillShowroom } from "./showroom";

const LONGEST_NAME = "W".repeat(80);

// A worker, and with it a stack, of its own: this one has sign-in with GitHub, and other pricing.
const test = base.extend<object, { github; showroom: Awaited<ReturnType<typeof fillShowroom>> }>({
  github: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const github = await startFakeGitHub();
      await use(github);
      github.stop();
    },
    { scope: "worker", auto: true },
  ],
  showroom: [
    async ({ stack }, use) => use(await fillShowroom(stack, LONGEST_NAME)),
    { scope: "worker", timeout: 180_000 },
  ],
});
// A trace would copy the page at each of thousands of steps. Each fault says where it is.
test.use({ viewport: DESKTOP, trace: "off" });

const PAGES = productFiles(["app"])
  .filter(({ file }) => file.endsWith("/page.tsx"))
  // These only redirect.
  .filter(({ file }) => !["app/admin/page.tsx", "app/(app)/billing/pay/page.tsx"].includes(file))
  .map(({ file, text }) => ({ route: addressOf(file), isPublic: !/await require[A-Z]/.test(text) }));

/** Gives a function that opens an address, then each kind of dialog and menu on it, and says what is wrong. */
function inspector(page: Page) {
  const [errors, opened] = [[], new Set()];
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));

  return async (title: string, address: string) => {
    const response = await page.goto(address);
    expect([response.status(), response.request().redirectedFrom()?.url()], title).toEqual([200, undefined]);
    // React marks the elements that it has hydrated. The panel has no React.
    await page.waitForFunction(() => {
      const isLive = (element) => Object.keys(element).some((key) => key.startsWith("__react"));
      const hydrated =
        !("__next_f" in window) || [...document.querySelectorAll("main, main a, button")].every(isLive);
      return hydrated && document.querySelector("h1") && !document.querySelector("[aria-label=Loading]");
    });
    const faults = await inspect(page, title);

    for (const trigger of await page
      .locator("[aria-haspopup=dialog]:visible, [aria-haspopup=menu]:visible")
      .all()) {
      const [role, label] = await trigger.evaluate((button) => [
        button.ariaHasPopup,
        button.ariaLabel ?? button.textContent,
      ]);
      // A table has the same dialog in each row, and the sidebar is on every page.
      const verb = label.trim().split(" ")[0];
      const kind = `${(await trigger.evaluate((button) => Boolean(button.closest("main")))) ? title : "sidebar"} ${verb}`;
      if (opened.has(kind)) continue;
      opened.add(kind);
      await trigger.click();
      faults.push(...(await inspect(page, kind, `[role=${role}]`)));
      await page.keyboard.press("Escape");
      await expect(page.locator(`[role=${role}]`)).toHaveCount(0);
    }
    return [...faults, ...errors.splice(0).map((error) => `${title}, in the console: ${error}`)];
  };
}

test("every page is sound in light and dark, on a phone and on a desktop", { tag: "@slow" }, async ({
  page,
  context,
  stack,
  showroom,
}) => {
  test.setTimeout(900_000);
  const { owner, act } = showroom;
  // Only a reset link opens the page that it leads to.
  await act("requestPasswordReset", owner);
  await expect.poll(async () => (await stack.mail(owner.email)).at(-1)?.subject).toMatch(/^Reset/);
  const [, token_hash] = (await stack.mail(owner.email)).at(-1).text.match(/token_hash=(\w+)/);
  await act("confirmLink", { token_hash, type: "recovery" });

  // Next.js would prefetch each link that comes into view, which is a dozen more requests a page.
  await context.addInitScript(() => {
    IntersectionObserver.prototype.observe = () => {};
  });
  const visit = inspector(page);
  const faults = await visit("the panel", stack.panelUrl);
  async function become(org?: string) {
    // Left open, the last page would notice, and report an error.
    await page.goto("about:blank");
    await (org ? context.addCookies(showroom.cookies(org)) : context.clearCookies());
  }
  for (const org of [undefined, "main"]) {
    await become(org);
    for (const { route } of PAGES.filter(({ isPublic }) => isPublic === !org)) {
      const address = showroom.withSegments(showroom.addresses[route] ?? route);
      expect(address, "Give this page a segment in tests/<feature>/samples.ts").not.toContain("[");
      faults.push(...(await visit(route, address)));
    }
  }
  const others = { free: ["/audit-log", "/billing", "/over-limit"], metered: ["/usage"] };
  for (const [org, routes] of Object.entries(others)) {
    await become(org);
    for (const route of routes) faults.push(...(await visit(`${route} when ${org}`, route)));
  }
  expect(faults).toEqual([]);
});

test("the inspection notices faint text in the dark, a nameless button and a page that is too wide", async ({
  page,
}) => {
  await page.setContent(`<html lang="en"><title>Faulty</title>
    <style>@media (prefers-color-scheme: dark) { body { background: #111 } }</style>
    <p style="width: 400px">Black text</p><button></button>`);
  const faults = (await inspect(page, "faulty")).join("\n");
  for (const fault of [
    "desktop-light: button-name",
    "desktop-dark: color-contrast",
    "phone-dark: scrolls sideways",
  ])
    expect(faults).toContain(fault);
});

test("on a phone, a newcomer signs up with GitHub, finds their account, and uses the menu", async ({
  page,
  github,
}) => {
  await page.setViewportSize(PHONE);
  github.answer({ email: "newcomer@example.com" });
  await page.goto("/sign-up");
  await press(page, "Continue with GitHub");
  await follow(page, /^Your account/);
  await expect(page.getByRole("list", { name: "Sign-in methods" }).getByRole("listitem")).toHaveText([
    "Email linknewcomer@example.com",
    "GitHubnewcomer@example.com",
  ]);

  await follow(page, "Back to the app");
  await page.getByLabel("Organization name").fill("Newcomers");
  await press(page, "Create organization");
  await press(page, "Menu");
  await follow(page, "Usage");
  await expect(heading(page, "Usage")).toBeVisible();
  await expect(page.getByRole("navigation", { name: "Main" })).toBeHidden();

  await press(page, "Menu");
  await follow(page, /^Your account/);
  await (await open(page, "Delete")).getByLabel("Type your address").fill("newcomer@example.com");
  await press(page, "Delete account");
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("only owner of Newcomers");
});

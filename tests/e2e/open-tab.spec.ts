import { serviceApi } from "../support/service-api";
import { requestsDuring } from "../support/waves";
import { expect, open, signInTo, test } from "./fixtures";

test("a tab checks while it is in use, stops when it is left, and catches up at a touch", async ({
  page,
  stack,
}) => {
  const owner = await stack.org("free");
  const service = serviceApi(stack);
  await page.clock.install();
  await page.addInitScript(() => {
    const checks = Object.assign(window, { checks: { started: 0, ended: 0 } }).checks;
    const send = window.fetch;
    window.fetch = async (address, init) => {
      if (!String(address).startsWith("/api/member-entitlements")) return send(address, init);
      checks.started += 1;
      const reply = await send(address, init);
      const body = await reply.json();
      checks.ended += 1;
      return Object.assign(reply, { json: async () => body });
    };
  });
  await signInTo(page, "/dashboard", owner);
  await (await open(page, /^Switch organization/, "menu")).press("Escape");
  await page.clock.pauseAt(await page.evaluate(() => Date.now() + 5_000));

  /** The number of checks that the tab makes in that time. */
  async function checksIn(seconds: number, step = 20) {
    const before = await page.evaluate("checks.started");
    for (let passed = 0; passed < seconds; passed += step) {
      await expect.poll(() => page.evaluate("checks.started - checks.ended")).toBe(0);
      await page.clock.fastForward(step * 1_000);
    }
    return Number(await page.evaluate("checks.started")) - Number(before);
  }
  const calls = page.getByRole("figure", { name: "API calls" });
  /** React needs a few of the browser's milliseconds to draw. */
  const expectShown = (text: string) =>
    expect(async () => {
      await page.clock.runFor(10);
      await expect(calls).toContainText(text, { timeout: 200 });
    }).toPass({ timeout: 30_000 });

  for (const limit of [2_000, 3_000]) {
    await checksIn(40);
    await page.mouse.move(limit / 10, 300);
    await service.override(owner.orgId, "api_calls", limit);
    await checksIn(20);
    await expectShown(`of ${limit.toLocaleString("en-US")}`);
  }

  await page.keyboard.press("Shift");
  expect(await checksIn(120)).toBe(3);
  await service.override(owner.orgId, "api_calls", 4_000);
  expect(await checksIn(3_600, 300)).toBe(0);
  await expect(calls).toContainText("of 3,000");

  await page.mouse.move(500, 300);
  await expectShown("of 4,000");
});

test("loading a page checks the session once: no prefetch or early check asks again", async ({
  page,
  stack,
}) => {
  await signInTo(page, "/api-keys", await stack.org("free"));
  await page.waitForLoadState("networkidle");
  const requests = await requestsDuring(stack, async () => {
    await page.reload();
    await (await open(page, /^Switch organization/, "menu")).press("Escape");
    await page.waitForLoadState("networkidle");
  });
  expect(requests.filter(({ path }) => path === "/auth/v1/user")).toHaveLength(1);
});

test("the page that Checkout returns to goes on checking while it waits, though nobody touches it", async ({
  page,
  stack,
}) => {
  await page.clock.install();
  await signInTo(page, "/dashboard", await stack.org("starter"));
  await stack.fault("stripe", "down");
  await page.goto("/billing/return?checkout=cs_unknown").finally(() => stack.fault("stripe", "ok"));
  await expect(page.getByText("This page keeps checking for ten minutes.")).toBeVisible();
  await (await open(page, /^Switch organization/, "menu")).press("Escape");
  await page.clock.fastForward(90_000);
  await expect(page.getByText("There is no new purchase to confirm.")).toBeVisible();
});

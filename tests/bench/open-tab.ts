// The dashboard in Chromium. The browser's clock and the stack's move together, so an hour takes seconds.
import { setTimeout as sleep } from "node:timers/promises";
import { chromium, type Page } from "@playwright/test";
import playwright from "@/playwright.config";
import { pay, press, signInTo } from "../e2e/fixtures";
import { serviceApi } from "../support/service-api";
import type { TestStack } from "../support/test-stack";
import { requestsDuring, toSupabase } from "../support/waves";
import { target } from "./report";

export async function openTab(stack: TestStack) {
  const owner = await stack.org("free");
  // A member with a budget has the most to keep up to date.
  const budget = { capability: "api_calls", userId: null, limit: 500, reason: "Benchmark", actor: "bench" };
  await serviceApi(stack).call(owner.orgId, "budgets", { method: "PUT", body: budget });
  await stack.settle();

  const browser = await chromium.launch(playwright.use.launchOptions);
  try {
    const baseURL = stack.state.appUrl;
    const page = await browser.newPage({ baseURL });
    const pass = clockOf(stack, page);
    await page.clock.install();
    await signInTo(page, "/dashboard", owner);
    await page.getByText("Your budget").waitFor();
    await page.waitForLoadState("networkidle");
    // A second load, in case the first one met a refresh of the snapshot.
    const load = () => requestsDuring(stack, () => page.reload({ waitUntil: "networkidle" }));
    const asked = Math.min(toSupabase(await load()).length, toSupabase(await load()).length);
    target("dashboard in Chromium, with prefetches: requests", asked, { atMost: 5 }, "");
    await page.clock.pauseAt(await page.evaluate(() => Date.now() + 2_000));

    // The jobs use Redis too.
    await stack.fault("jobs", "down");
    await page.mouse.move(400, 400);
    await pass(0);
    const before = await redisCommands(stack);
    for (let seconds = 0; seconds < 3_600; seconds += 20) await pass(20);
    await sleep(1_500);
    target(
      "a tab, in the hour after a touch: Redis commands",
      (await redisCommands(stack)) - before,
      { atMost: 49 },
      "",
    );
    await stack.clearFaults();

    // The worst moment to pay is just after the tab has asked, which this touch makes it do.
    await page.mouse.move(410, 410);
    await pass(0);
    const elsewhere = await browser.newPage({ baseURL });
    await signInTo(elsewhere, "/billing?plan=pro", owner);
    await press(elsewhere, "Start 14-day trial");
    await pay(elsewhere, "Start trial");
    await elsewhere.close();
    const unlocked = page.getByRole("button", { name: /Pro plan/ });
    let waited = 0;
    for (; waited <= 60 && !(await unlocked.isVisible()); waited++) await pass(1);
    target("a tab in use: from a payment to the new plan", waited, { atMost: 30 }, " s");
  } finally {
    await browser.close();
  }
}

/** Returns a function that moves both clocks by some seconds, and waits for the requests that the tab then makes. */
function clockOf(stack: TestStack, page: Page) {
  const inFlight = new Set();
  page.on("request", (request) => inFlight.add(request));
  page.on("requestfinished", (request) => inFlight.delete(request));
  page.on("requestfailed", (request) => inFlight.delete(request));
  return async (seconds: number) => {
    await stack.advance(seconds);
    await page.clock.runFor(seconds * 1_000);
    do await sleep(30);
    while (inFlight.size > 0);
  };
}

/** All that Redis has run, those inside scripts included, as Upstash bills them. */
async function redisCommands({ env }: TestStack) {
  const reply = await fetch(env.UPSTASH_REDIS_REST_URL, {
    method: "POST",
    headers: { authorization: `Bearer ${env.UPSTASH_REDIS_REST_TOKEN}` },
    body: JSON.stringify(["INFO", "commandstats"]),
  });
  const calls = (await reply.json()).result.matchAll(/^cmdstat_(?!info)\S+?:calls=(\d+)/gm);
  return [...calls].reduce((sum, [, count]) => sum + Number(count), 0);
}

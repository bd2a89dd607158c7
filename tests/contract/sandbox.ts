import { setTimeout as sleep } from "node:timers/promises";
import Stripe from "stripe";
import { START, second, shop, unique } from "./shop";

/** A test clock moves at most two billing periods at a time. */
const LONGEST_STEP = 45 * 86_400;

/** The key, or undefined if none is set. The tests charge cards and delete customers, so it must be a test key. */
export function sandboxKey(variable: string | undefined) {
  const key = variable?.trim();
  if (!key || /^[sr]k_test_\w+$/.test(key)) return key || undefined;
  const kind = /^[sr]k_live_/.test(key) ? "a live key" : "not a secret test key";
  throw new Error(
    `STRIPE_CONTRACT_KEY is ${kind}, so nothing was run. Use a sandbox's, which starts with sk_test_.`,
  );
}

/** Stripe itself. A test's customers share a test clock, which is made when the first is. */
export function openSandbox(key: string) {
  const stripe = new Stripe(key, { maxNetworkRetries: 3, telemetry: false });
  const { testClocks } = stripe.testHelpers;
  let clock: Stripe.TestHelpers.TestClock | undefined;

  const made = shop(stripe, async () => ({ test_clock: await clockId() }));

  async function clockId() {
    if (!clock) {
      clock = await testClocks.create({ frozen_time: second(START), name: unique() });
      made.later(() => testClocks.del(clock.id));
    }
    return clock.id;
  }

  async function moveTo(iso: string) {
    const id = await clockId();
    while (clock.frozen_time < second(iso)) {
      const frozen_time = Math.min(second(iso), clock.frozen_time + LONGEST_STEP);
      clock = await testClocks.advance(id, { frozen_time });
      while (clock.status === "advancing") {
        await sleep(1_000);
        clock = await testClocks.retrieve(id);
      }
      if (clock.status !== "ready") throw new Error(`Test clock ${id} is ${clock.status}.`);
    }
  }

  return { ...made, stripe, moveTo, behave: async () => {}, stop: async () => {} };
}

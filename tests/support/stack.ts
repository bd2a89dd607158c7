import { afterAll, afterEach, beforeAll } from "vitest";
import { stripe } from "@/lib/clients/stripe";
import { readSettings } from "@/local/settings";
import { startInProcess } from "./in-process/app";
import { sharedBuild } from "./prepare";
import { type StackOptions, startTestStack, type TestStack } from "./test-stack";

/** The first file of a run may have to wait for a production build. */
const START_MS = 600_000;

type Options = StackOptions & {
  /** Cancels every subscription after each test. Left alone, each is renewed whenever a later test moves the clock. */
  endSubscriptions?: boolean;
  /** Serves routes and actions from the production build too, as pages always are. LOCAL_BACKEND=servers implies it. */
  build?: boolean;
};

/**
 * Gives a test file its own stack. Call it once, at the top: the product's `lib` reads its variables
 * once per process. The object is empty until the file's first hook has run.
 */
export function useStack(options: Options = {}) {
  const stack = {} as TestStack;
  beforeAll(async () => {
    const onBuild = options.build || options.ownProcess || readSettings().backend === "servers";
    const serve = onBuild ? undefined : (port, variables) => startInProcess(port, variables, sharedBuild);
    Object.assign(stack, await startTestStack({ serve, ...options }));
  }, START_MS);
  afterEach(async () => {
    await stack.clearFaults?.();
    if (!options.endSubscriptions) return;
    const { subscriptions } = stripe();
    for (const { id } of await subscriptions.list().autoPagingToArray({ limit: 1_000 }))
      await subscriptions.cancel(id);
    await stack.settle();
  });
  afterAll(() => stack.stop?.());
  return stack;
}

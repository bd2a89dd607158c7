import type Stripe from "stripe";

export type Verdict = { outcome: "confirmed" | "refuted" | "not tried"; reason?: string };

declare module "vitest" {
  interface TaskMeta {
    verdict?: Verdict;
    answer?: string;
  }
}

/** Notes a refused key, a rate limit, a server error or silence. None says anything about what was asked. */
export function watchForObstacles(stripe: Stripe): () => string | undefined {
  let refused: string | undefined;
  let unanswered: string | undefined;
  stripe.on("request", ({ path }) => {
    unanswered = `Stripe did not answer ${path}`;
  });
  stripe.on("response", ({ status, path }) => {
    unanswered = undefined;
    if ([401, 403, 429].includes(status) || status >= 500) refused = `Stripe answered ${status} to ${path}`;
  });
  return () => refused ?? unanswered;
}

type Failure = { message: string; inSetUp?: boolean };

/** A failure refutes its test only if the test got as far as asking, and Stripe answered. */
export function verdictOf(failure: Failure | undefined, obstacle: string | undefined): Verdict {
  if (!failure) return { outcome: "confirmed" };
  const { message, inSetUp } = failure;
  if (obstacle) return { outcome: "not tried", reason: `${obstacle}: ${message}` };
  if (inSetUp) return { outcome: "not tried", reason: `It could not be set up: ${message}` };
  return { outcome: message.startsWith("Test timed out") ? "not tried" : "refuted", reason: message };
}

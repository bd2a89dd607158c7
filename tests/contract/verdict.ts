export type Verdict = { outcome: "confirmed" | "refuted" | "not tried"; reason?: string };

declare module "vitest" {
  interface TaskMeta {
    verdict?: Verdict;
    answer?: string;
  }
}

/** The key was refused, or Stripe was busy or broken. None of these says anything about what was asked. */
export const isObstacle = (status: number) => [401, 403, 429].includes(status) || status >= 500;

type Failure = { message: string; type?: string; inSetUp?: boolean };

/** A failure refutes its test only if the test got as far as asking, and Stripe answered. */
export function verdictOf(failure: Failure | undefined, obstacle: string | undefined): Verdict {
  if (!failure) return { outcome: "confirmed" };
  const { message, type, inSetUp } = failure;
  if (obstacle) return { outcome: "not tried", reason: `${obstacle}: ${message}` };
  if (inSetUp) return { outcome: "not tried", reason: `It could not be set up: ${message}` };
  const unanswered = type === "StripeConnectionError" || message.startsWith("Test timed out");
  return { outcome: unanswered ? "not tried" : "refuted", reason: message };
}

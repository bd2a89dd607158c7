import type { TopUpProblem } from "@/lib/runtime/events/top-up-problem";

// What the billing page and the mails say about a top-up that could not be paid for.

const CAUSES: Record<TopUpProblem, string> = {
  declined: "Your payment method was declined.",
  needs_confirmation: "Your bank wants you to confirm each payment, which an automatic one cannot do.",
  no_card: "No card is saved.",
  no_address: "We need your billing address to work out tax.",
  balance_owed: "Your account has an unpaid balance, which would have been added to the charge.",
  error: "Something went wrong on our side, and no pack was added.",
};

const RETRIED = "We will try again, and stop after three declines. A new card is tried at once.";

const NEXT: Record<TopUpProblem, string> = {
  declined: RETRIED,
  needs_confirmation: RETRIED,
  no_card: "It resumes once one is added.",
  no_address: "It resumes once that is added.",
  balance_owed: "It resumes once that is settled, by your next invoice or by contacting us.",
  error: "We will keep trying.",
};

export function describeProblem(problem: TopUpProblem, stopped: boolean) {
  // While Stripe cannot be reached, nobody knows whether it took the payment.
  const charged = problem === "error" ? "" : " Nothing was charged.";
  const next = stopped
    ? "That was the third try, so there will be no more until the card is changed."
    : NEXT[problem];
  return `${CAUSES[problem]}${charged} ${next}`;
}

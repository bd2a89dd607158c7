import { LocalTime } from "@/components/ui/local-time";
import { hasLapsed, type Subscription } from "@/lib/billing";

type Props = { subscription: Subscription; paidUntil: string | null; timeZone: string };

/** One sentence on when the subscription renews or ends, such as "Billed monthly. Renews on May 3." */
export function NextBillingDate({ subscription, paidUntil, timeZone }: Props) {
  const { seats, billing_interval } = subscription;
  const lapsed = hasLapsed(subscription);
  const [lead, at] = nextStep(subscription, paidUntil, lapsed);
  const team = seats === null ? "" : ` for ${seats} ${seats === 1 ? "member" : "members"}`;
  return (
    <>
      {!lapsed && `Billed ${billing_interval}ly${team}. `}
      {lead} <LocalTime at={at} timeZone={timeZone} />.
    </>
  );
}

function nextStep(
  subscription: Subscription,
  paidUntil: string | null,
  lapsed: boolean,
): [lead: string, at: string] {
  const { status, access_ends_at, grace_ends_at, trial_end, free_until, period_end } = subscription;
  if (access_ends_at) {
    if (paidUntil && Date.parse(paidUntil) > Date.parse(access_ends_at))
      return ["It is paid for until", paidUntil];
    if (lapsed) return ["Your paid plan ended on", access_ends_at];
    if (grace_ends_at === access_ends_at) return ["Unless it is paid, your plan ends on", access_ends_at];
    return ["Your plan ends on", access_ends_at];
  }
  if (status === "trialing" && trial_end)
    return ["Your trial ends and the first payment is due on", trial_end];
  if (free_until) return ["Your plan is free of charge until it renews on", free_until];
  return ["Renews on", period_end];
}

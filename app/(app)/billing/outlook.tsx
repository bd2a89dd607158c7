import { LocalTime } from "@/components/ui/local-time";
import type { Subscription } from "@/lib/billing";

/** What happens to a subscription next, and when. */
export function Outlook({ subscription, timeZone }: { subscription: Subscription; timeZone: string }) {
  const [lead, at] = nextStep(subscription, Date.now());
  const { seats } = subscription;
  const team = seats !== null && ` for ${seats} ${seats === 1 ? "member" : "members"}`;
  return (
    <>
      Billed {subscription.billing_interval}ly{team}. {lead} <LocalTime at={at} timeZone={timeZone} />.
    </>
  );
}

function nextStep(subscription: Subscription, now: number): [lead: string, at: string] {
  const { status, access_ends_at, grace_ends_at, trial_end, period_end } = subscription;
  if (access_ends_at) {
    if (Date.parse(access_ends_at) <= now) return ["Your paid plan ended on", access_ends_at];
    if (grace_ends_at === access_ends_at) return ["Unless it is paid, your plan ends on", access_ends_at];
    return ["Your plan ends on", access_ends_at];
  }
  if (status === "trialing" && trial_end)
    return ["Your trial ends and the first payment is due on", trial_end];
  if (subscription.free_until)
    return ["Your plan is free of charge until it renews on", subscription.free_until];
  return ["Renews on", period_end];
}

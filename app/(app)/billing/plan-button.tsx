import { Button, type ButtonProps } from "@/components/ui/button";
import { hasLapsed, type Subscription } from "@/lib/billing";
import { type Catalog, findPlan, type Interval, type KeyedPlan, monthlyCost } from "@/lib/catalog";
import { ChangeForm } from "./change-form";

type Props = {
  orgId: string;
  catalog: Catalog;
  plan: KeyedPlan;
  interval: Interval;
  subscription: Subscription;
  outdated: boolean;
  members: number;
  code?: string;
  variant: ButtonProps["variant"];
};

export function Unavailable({ children }: { children: string }) {
  return (
    <Button disabled variant="outline" className="w-full">
      {children}
    </Button>
  );
}

/** What a subscriber can do on a plan's card. */
export function PlanButton({
  orgId,
  catalog,
  plan,
  interval,
  subscription,
  outdated,
  members,
  code,
  variant,
}: Props) {
  const { next_change: next, cancel_at, billing_interval, period_end } = subscription;
  const lapsed = hasLapsed(subscription);
  const changeButton = (label: string, buttonVariant: Props["variant"] = "outline") => (
    <ChangeForm values={{ org: orgId, plan: plan.key, interval, ...(code && { code }) }}>
      <Button type="submit" variant={buttonVariant} className="w-full">
        {label}
      </Button>
    </ChangeForm>
  );
  // A subscription that is set to end in a later period can still be cancelled sooner.
  const isEnding = cancel_at !== null && Date.parse(cancel_at) <= Date.parse(period_end);

  if (!plan.price)
    return isEnding ? <Unavailable>Scheduled</Unavailable> : changeButton("Cancel subscription");
  if (lapsed) return plan.key === subscription.plan && <Unavailable>On hold</Unavailable>;
  if (plan.key === subscription.plan && interval === billing_interval)
    return outdated ? changeButton("Move to today's terms") : <Unavailable>Current plan</Unavailable>;
  if (plan.key === next?.plan && interval === next.interval) return <Unavailable>Scheduled</Unavailable>;
  if (plan.key === subscription.plan) return changeButton(`Switch to ${interval}ly`);
  const currentCost = monthlyCost(findPlan(catalog, subscription.plan), members);
  if (!currentCost) return changeButton(`Move to ${plan.name}`);
  return (monthlyCost(plan, members) ?? 0) > currentCost
    ? changeButton(`Upgrade to ${plan.name}`, variant)
    : changeButton(`Downgrade to ${plan.name}`);
}

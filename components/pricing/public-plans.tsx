import { ButtonLink } from "@/components/ui/button";
import type { PromotionCode } from "@/lib/billing/promotion-codes";
import type { Catalog, Interval, KeyedPlan } from "@/lib/catalog";
import { ContactButton } from "./contact-button";
import { IntervalSwitch } from "./interval-switch";
import { PlanCards, recommendation } from "./plan-cards";

type Props = { catalog: Catalog; interval: Interval; path: string; code?: PromotionCode };

/** The plans as a visitor sees them. Choosing one leads through sign-up to that plan on the billing page. */
export function PublicPlans({ catalog, interval, path, code }: Props) {
  const withCode = (query: Record<string, string>) =>
    new URLSearchParams({ ...query, ...(code && { code: code.code }) });
  const highlight = recommendation(catalog);

  function action(plan: KeyedPlan, interval: Interval) {
    if (plan.contact) return <ContactButton href={plan.contact} />;
    const query = plan.price ? { next: `/billing?${withCode({ plan: plan.key, interval })}` } : {};
    return (
      <ButtonLink
        href={{ pathname: "/sign-up", query }}
        variant={(highlight ? plan.recommended : plan.trial) ? "primary" : "outline"}
        className="w-full"
      >
        {plan.trial ? `Start ${plan.trial.days}-day trial` : "Get started"}
      </ButtonLink>
    );
  }

  return (
    <div className="space-y-8">
      <div className="text-center">
        <IntervalSwitch
          catalog={catalog}
          interval={interval}
          href={(option) => `${path}?${withCode({ interval: option })}`}
        />
      </div>
      <PlanCards {...{ catalog, interval, code, highlight, action }} />
    </div>
  );
}

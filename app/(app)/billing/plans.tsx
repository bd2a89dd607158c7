import { CodeNotice } from "@/components/pricing/code-notice";
import { ContactButton } from "@/components/pricing/contact-button";
import { IntervalSwitch, intervalOf } from "@/components/pricing/interval-switch";
import { PlanCards, recommendation } from "@/components/pricing/plan-cards";
import { PlanComparison } from "@/components/pricing/plan-comparison";
import { codeFor } from "@/components/pricing/plan-price";
import {
  type BoughtTerms,
  type LifetimePlan,
  type Subscription,
  teamSize,
  trialAvailable,
} from "@/lib/billing";
import { isCoveredBy } from "@/lib/billing/checkout-refusals";
import { linkedCustomer } from "@/lib/billing/customer";
import { checkCode, isFreeWith } from "@/lib/billing/promotion-codes";
import { type Catalog, type Interval, isFree, type KeyedPlan } from "@/lib/catalog";
import type { Entitlements, Org } from "@/lib/entitlements";
import { BuyButton } from "./buy-button";
import { CodeForm } from "./code-form";
import { PlanButton, Unavailable } from "./plan-button";

type Props = {
  org: Org;
  catalog: Catalog;
  entitlements: Entitlements;
  subscription: Subscription | null;
  bought: BoughtTerms | null;
  lifetime: LifetimePlan[];
  mayManage: boolean;
  /** The plan that a link has pointed to. */
  chosen?: KeyedPlan;
  query: { interval?: unknown; code?: unknown };
};

/** The plans, each with the button that buys it or changes to it. */
export async function Plans(props: Props) {
  const { org, catalog, entitlements, subscription, bought, lifetime, mayManage, chosen, query } = props;
  const [trial, members, linked] = await Promise.all([
    trialAvailable(org.id),
    teamSize(org.id),
    linkedCustomer(org.id),
  ]);
  const checked = await checkCode(query.code, catalog, {
    askedBy: org.id,
    customer: linked?.stripe_customer_id ?? null,
  });
  const interval = intervalOf(query.interval ?? subscription?.billing_interval);
  // Someone who already pays has made their choice.
  const recommended = subscription || lifetime.length > 0 ? undefined : recommendation(catalog);
  const highlight = chosen ? { plan: chosen.key, label: "Suggested" } : recommended;
  const kept = { ...(chosen && { plan: chosen.key }), ...(checked.code && { code: checked.code.code }) };

  function action(plan: KeyedPlan, interval: Interval) {
    const variant = !highlight || plan.key === highlight.plan ? "primary" : "outline";
    const code = codeFor({ catalog, plan, interval, code: checked.code });
    const shared = { orgId: org.id, plan, interval, variant, code: code?.code } as const;
    const isSubscribed = plan.key === subscription?.plan;
    if (lifetime.some(({ key }) => key === plan.key)) return <Unavailable>Yours for life</Unavailable>;
    if (plan.contact && !isSubscribed) return <ContactButton href={plan.contact} />;
    if (!isFree(plan) && !isSubscribed && isCoveredBy(lifetime, plan, catalog))
      return <Unavailable>Already included</Unavailable>;
    if (mayManage && subscription && bought && !plan.price?.once && !plan.contact)
      return <PlanButton {...shared} {...{ catalog, subscription, members }} outdated={bought.outdated} />;
    if (plan.key === entitlements.plan) return <Unavailable>Current plan</Unavailable>;
    const isGiven = isFreeWith(code, (plan.price?.[interval] ?? 0) * (plan.perSeat ? members : 1));
    return mayManage && plan.price && !plan.contact && <BuyButton {...shared} trial={trial && !isGiven} />;
  }

  return (
    <section className="space-y-4">
      <header className="flex flex-wrap items-center gap-3">
        <h2 className="flex-1 font-semibold text-lg">Plans</h2>
        {catalog.promotionCodes && mayManage && (
          <CodeForm path="/billing" values={{ ...(chosen && { plan: chosen.key }), interval }} />
        )}
        <IntervalSwitch
          catalog={catalog}
          interval={interval}
          href={(option) => `/billing?${new URLSearchParams({ ...kept, interval: option })}`}
        />
      </header>
      <CodeNotice {...checked} />
      <PlanCards {...{ catalog, interval, highlight, action }} code={checked.code} />
      <PlanComparison catalog={catalog} yours={{ entitlements, timeZone: org.timeZone }} />
    </section>
  );
}

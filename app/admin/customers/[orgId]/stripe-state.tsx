import { describeChoice } from "@/components/billing/describe-choice";
import { DiscountTerms } from "@/components/billing/discount-terms";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { currentName } from "@/lib/catalog";
import { currentCatalog } from "@/lib/entitlements";
import { stripeStateOf } from "@/lib/operator/customers/customer";
import { Utc } from "../list-parts";
import { RefreshButton } from "./refresh-button";

const time = (at: string | null | undefined) => at && <Utc at={at} />;

export async function StripeState({ orgId }: { orgId: string }) {
  const [{ linked, subscription: held, lifetime }, catalog] = await Promise.all([
    stripeStateOf(orgId),
    currentCatalog(),
  ]);
  const termsOf = (plan: string, interval: string, addons: Record<string, number>) =>
    `${describeChoice(catalog, { plan, addons })}, each ${interval}`;
  const next = held?.next_change;
  const facts = {
    Customer: linked ? `${linked.stripe_customer_id}${linked.deleted ? " (deleted)" : ""}` : "None",
    Subscription: held?.stripe_subscription_id ?? "None",
    Status: held && `${held.status}${held.awaiting_payment ? ", with an upgrade awaiting payment" : ""}`,
    Terms: held && termsOf(held.plan, held.billing_interval, held.addons),
    Discount:
      held?.discounts[0] &&
      held.discounts.map((each) => (
        <div key={JSON.stringify(each)}>
          <DiscountTerms discount={each} timeZone="UTC" />
        </div>
      )),
    Tax: held && (held.tax ? `Stripe Tax, ${held.tax.behavior}` : catalog.tax && "Not switched over"),
    "For life": lifetime
      .map((each) => `${currentName(catalog, each)} (${each.stripe_checkout_id})`)
      .join(", "),
    "Card on file": held && (held.has_card ? "Yes" : "No"),
    "Period ends": time(held?.period_end),
    "Trial ends": time(held?.trial_end),
    "Grace ends": time(held?.grace_ends_at),
    Cancels: time(held?.cancel_at),
    "Access ends": time(held?.access_ends_at),
    "Next change": next && (
      <>
        {termsOf(next.plan, next.interval, next.addons)}, on {time(next.at)}
      </>
    ),
    "Last read": time(linked?.synced_at),
  };

  return (
    <Card aria-label="Stripe">
      <CardHeader title="Stripe" action={linked && <RefreshButton orgId={orgId} from="stripe" />}>
        As it was last read.
      </CardHeader>
      <CardBody>
        <dl className="grid grid-cols-1 gap-4 text-sm sm:grid-cols-2 xl:grid-cols-3">
          {Object.entries(facts).map(
            ([name, fact]) =>
              fact && (
                <div key={name}>
                  <dt className="text-subtle">{name}</dt>
                  <dd className="wrap-anywhere">{fact}</dd>
                </div>
              ),
          )}
        </dl>
      </CardBody>
    </Card>
  );
}

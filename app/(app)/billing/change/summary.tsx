import type { ReactNode } from "react";
import { DiscountTerms } from "@/components/billing/discount-terms";
import { Card, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { type LineItems, type Quote, totalOf } from "@/lib/billing";
import { discountedTotal } from "@/lib/billing/changes/lines";
import { type Discount, describeOffer, inForce } from "@/lib/billing/discounts";
import { formatMoney, type Tax, withTaxNote } from "@/lib/catalog";

function describe(items: LineItems, tax: Tax | undefined) {
  const { name, currency, interval, quantity } = items.plan;
  const parts = [
    quantity > 1 ? `${name} for ${quantity} members` : name,
    ...items.addons.map(({ name, quantity }) => `${quantity} × ${name}`),
  ];
  return `${parts.join(" + ")}: ${withTaxNote(`${formatMoney(totalOf(items), currency)} / ${interval}`, tax)}`;
}

/** What changes, when, and what it costs. */
export function Summary({ quote, timeZone }: { quote: Quote; timeZone: string }) {
  const { live, change, dueNow, isUpperBound, byBankDebit, appliesAt } = quote;
  const { held, scheduled, hasCustomTerms, tax, subscription } = live;
  const paidIn = subscription.presentment_details?.presentment_currency;
  const money = (amount: number) => formatMoney(amount, held.plan.currency);
  const dropped = change.target ? change.dropped : [];
  const soon = byBankDebit ? "At once" : "As soon as it is paid";
  return (
    <Card aria-label="Summary">
      <CardHeader title={change.target ? "Change your subscription" : "Cancel your subscription"}>
        {explanation(quote)}
      </CardHeader>
      <dl className="mt-4 text-sm">
        <Row term="Now">{hasCustomTerms ? `${held.plan.name}, on custom terms` : describe(held, tax)}</Row>
        <Row term="After">{change.target ? describe(change.target, quote.taxAfter) : "No subscription"}</Row>
        {scheduled && <Row term="Instead of the scheduled">{describe(scheduled, tax)}</Row>}
        {dropped.length > 0 && (
          <Row term="No longer needed">
            {dropped.map(({ name }) => name).join(", ")}, because {change.target?.plan.name} has no limit
            there
          </Row>
        )}
        <DiscountRow quote={quote} timeZone={timeZone} />
        <Row term="Applies">
          {change.when === "now" ? soon : <LocalTime at={appliesAt} timeZone={timeZone} />}
        </Row>
        {tax && change.when === "now" && (
          <Row term="Tax in today's amount">
            {live.isFreeMonth && "About "}
            {money(quote.tax)}
          </Row>
        )}
        <Row term="Due today">
          <b className="text-base text-foreground">{money(dueNow)}</b>
          {isUpperBound && " at most"}
          {dueNow > 0 && paidIn && paidIn !== held.plan.currency && `, charged in ${paidIn.toUpperCase()}`}
        </Row>
      </dl>
    </Card>
  );
}

/** The discounts that the new terms will have, and the price with them. */
function DiscountRow({ quote, timeZone }: { quote: Quote; timeZone: string }) {
  const { live, change, appliesAt } = quote;
  if (!change.target) return null;
  const { target, code } = change;
  const { currency, interval } = target.plan;
  const discounts = inForce(quote.discounts, appliesAt.getTime());
  if (discounts.length === 0) return null;
  const total = discountedTotal(target, discounts);
  // A price for each period is true only if the next renewal is discounted too.
  const lasts = ({ duration, endsAt, months }: Discount) =>
    endsAt
      ? Date.parse(endsAt) > live.periodEnd * 1000 && interval === live.held.plan.interval
      : duration === "forever" || (months ?? 0) > (interval === "year" ? 12 : 1);
  if (total === totalOf(target)) return <Row term="Discount">Yours does not apply to {target.plan.name}</Row>;
  return (
    <Row term={code ? `Code ${code.code}` : "Discount"}>
      {discounts.map((discount) => (
        <div key={JSON.stringify(discount)}>
          {code ? (
            describeOffer(discount, interval)
          ) : (
            <DiscountTerms discount={discount} timeZone={timeZone} />
          )}
          {code && live.discounts.length > 0 && ", in place of the discount that you have"}
        </div>
      ))}
      {discounts.every(lasts) &&
        `With it, ${withTaxNote(`${formatMoney(total, currency)} / ${interval}`, quote.taxAfter)}`}
    </Row>
  );
}

function explanation({ change, live, dueNow, byBankDebit }: Quote) {
  const { subscription, held } = live;
  if (!live.hasPaidTime) return "It ends at once, and this cannot be undone.";
  if (live.isPaidPastGrace)
    return "The subscription will not renew, and you keep the time that you have paid for. Any unpaid invoice is still due.";
  if (subscription.status === "past_due")
    return "The subscription will not renew. Its unpaid invoice is still due, and paid access ends with the grace period unless you pay it.";
  if (live.hasForeignSchedule)
    return "You keep what you have until it applies. It also ends the terms that we arranged with you. Contact us if you change your mind.";
  if (change.when !== "now") return "You keep what you have until it applies, and can undo this until then.";
  if (live.isTrial) return "This ends your trial, and your first paid period starts today.";
  if (live.isFreeMonth)
    return `Your next payment keeps its date, and the new price starts then.${dueNow > 0 ? " Today you pay the difference for the time that you had already paid for." : ""}`;
  if (!live.hasCard) return "Your discount leaves nothing to pay today.";
  return change.target.plan.interval === held.plan.interval
    ? `Your ${byBankDebit ? "bank account" : "card"} is charged the difference for the rest of this period.`
    : "A new period starts today. What is left of this one when you confirm is taken off its price.";
}

function Row({ term, children }: { term: string; children: ReactNode }) {
  return (
    <div className="flex items-baseline justify-between gap-4 border-t px-5 py-3">
      <dt className="font-medium">{term}</dt>
      <dd className="text-right text-subtle">{children}</dd>
    </div>
  );
}

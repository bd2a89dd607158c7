import { type Catalog, formatMoney, INTERVALS, isFree, type Plan, type Price } from "@/lib/catalog";

export function describePrice(price: Price, currency: string) {
  if (price.once) return `${formatMoney(price.once, currency)} once`;
  return INTERVALS.flatMap((per) => (price[per] ? `${formatMoney(price[per], currency)} / ${per}` : [])).join(
    " or ",
  );
}

export function describePlan(plan: Plan, currency: string) {
  return [
    isFree(plan) && "Every org has it",
    plan.price && describePrice(plan.price, currency),
    plan.contact && `Contact us, at ${plan.contact}`,
    plan.recommended && !plan.retired && "Recommended",
  ]
    .filter(Boolean)
    .join(" · ");
}

const TAX = { exclusive: "Added to prices", inclusive: "Included in prices" };

export const checkoutSettings = ({ tax, promotionCodes, localCurrency }: Catalog) => [
  {
    key: "tax",
    name: "Tax",
    detail: tax ? `${TAX[tax.behavior]}${tax.code ? ` · ${tax.code}` : ""}` : "Off",
  },
  { key: "promotionCodes", name: "Promotion codes", detail: promotionCodes ? "On" : "Off" },
  { key: "localCurrency", name: "Prices in the buyer's currency", detail: localCurrency ? "On" : "Off" },
];

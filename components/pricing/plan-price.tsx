import { describeOffer, formatOff, totalAfter } from "@/lib/billing/discounts";
import { productIdOf } from "@/lib/billing/prices";
import { type PromotionCode, whyNotFor } from "@/lib/billing/promotion-codes";
import { type Catalog, formatMoney, type Interval, type KeyedPlan, taxNote } from "@/lib/catalog";

type Props = { catalog: Catalog; plan: KeyedPlan; interval: Interval; code?: PromotionCode };

const AMOUNT = "font-semibold text-3xl text-foreground tracking-tight";

/** The code, if it can be used on this plan. */
export function codeFor({ catalog, plan, interval, code }: Props) {
  const amount = plan.price?.once ?? plan.price?.[interval];
  if (!code || !amount || plan.contact) return undefined;
  return whyNotFor(code, [plan.key], amount, catalog.currency) ? undefined : code;
}

/** The price on a plan's card, with what a promotion code takes off it, and whether it includes tax. */
export function PlanPrice(props: Props) {
  const { catalog, plan, interval } = props;
  const { key, price, perSeat, contact } = plan;
  if (contact && !price) return <p className={AMOUNT}>Let's talk</p>;
  const listed = price?.once ?? price?.[interval] ?? 0;
  const discount = codeFor(props)?.discount;
  // An amount comes off the whole invoice, not off each member's price.
  const lowers = discount && !(perSeat && discount.amountOff);
  const amount = totalAfter([{ product: productIdOf(key), amount: listed }], lowers ? [discount] : []);
  const money = (sum: number) => formatMoney(sum, catalog.currency);
  return (
    <div className="space-y-1 text-sm text-subtle">
      <p>
        {contact && "From "}
        <span className={AMOUNT}>{money(amount)}</span>{" "}
        {price && (
          <span className="whitespace-nowrap">
            {price.once ? "once" : `${perSeat ? "/ member " : ""}/ ${interval}`}
          </span>
        )}{" "}
        {price && <span className="whitespace-nowrap">{taxNote(catalog.tax)}</span>}
      </p>
      {discount && (
        <p className="text-accent">
          {price?.once ? formatOff(discount) : describeOffer(discount, interval)}
          {lowers && `. Usually ${money(listed)}`}.
        </p>
      )}
    </div>
  );
}

import { LocalTime } from "@/components/ui/local-time";
import { type Discount, formatOff } from "@/lib/billing/discounts";

/** A discount that a subscription has: "20% off until May 3", "€5 off the next payment" or "10% off every payment". */
export function DiscountTerms({ discount, timeZone }: { discount: Discount; timeZone: string }) {
  const { endsAt, duration } = discount;
  if (!endsAt) return `${formatOff(discount)} ${duration === "once" ? "the next" : "every"} payment`;
  return (
    <>
      {formatOff(discount)} until <LocalTime at={endsAt} timeZone={timeZone} />
    </>
  );
}

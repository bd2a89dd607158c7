import { DiscountTerms } from "@/components/billing/discount-terms";
import { Notice } from "@/components/ui/notice";
import type { Subscription } from "@/lib/billing";
import type { Org } from "@/lib/entitlements";

type Props = { org: Org; subscription: Subscription; mayManage: boolean };

/** The subscription's discounts and when they end. One that began free of charge has no card for what comes after. */
export function Discounts({ org, subscription, mayManage }: Props) {
  const { discounts, has_card, status, cancel_at, free_until } = subscription;
  const staysFree = discounts.some(
    ({ duration, percentOff }) => duration === "forever" && percentOff === 100,
  );
  const needsCard = !has_card && status === "active" && !cancel_at && !free_until && !staysFree;
  return (
    <>
      {discounts.map((discount) => (
        <Notice
          key={JSON.stringify(discount)}
          title={
            <>
              You have <DiscountTerms discount={discount} timeZone={org.timeZone} />
            </>
          }
        >
          {discount.products
            ? "It is for certain plans only, and stays when you change among them."
            : "It stays when you change your plan."}
        </Notice>
      ))}
      {needsCard && mayManage && (
        <Notice title="No card is saved">
          If you pay by card, add one under Manage billing before the first payment that is not free.
        </Notice>
      )}
    </>
  );
}

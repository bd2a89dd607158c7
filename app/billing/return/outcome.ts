import { CircleAlert, CircleCheck, Hourglass, Info } from "lucide-react";
import { boughtTerms, currentSubscription, hasLapsed, lifetimePlans, packBoughtIn } from "@/lib/billing";
import { recentPurchases } from "@/lib/billing/purchases";
import { currentName, findPlan } from "@/lib/catalog";
import { currentCatalog, getEntitlements, type Member } from "@/lib/entitlements";
import { settings } from "@/lib/runtime/settings";

export const WAITING = {
  icon: Hourglass,
  title: "No payment has reached us yet",
  text: "If you have paid, there is no need to pay again. This page keeps checking for ten minutes. A bank debit takes a few days to be confirmed.",
  unlocked: false,
};
const FAILED = {
  icon: CircleAlert,
  title: "Your bank debit failed",
  text: "No money was taken, so the purchase did not go through. You can buy again, with another way to pay.",
  unlocked: false,
};
const success = (title: string, text: string) => ({ icon: CircleCheck, title, text, unlocked: true });

/**
 * The message to show after Checkout. The return URL of a pack or a lifetime plan has its session's id, `checkout`.
 * A subscription's has none, so the latest one is used.
 */
export async function outcomeOf({ org, db }: Member, checkout: unknown, askStripe: boolean) {
  const pack = await packBoughtIn(org.id, checkout);
  if (pack)
    return success(
      `You have bought ${pack.reason}`,
      `Thank you. The pack is spent once ${org.personal ? "your allowance" : `the allowance of ${org.name}`} is used up.`,
    );

  const [purchases, subscription, entitlements, catalog, lifetime] = await Promise.all([
    askStripe ? recentPurchases(org.id) : [],
    currentSubscription(db, org.id),
    getEntitlements(org.id),
    currentCatalog(),
    lifetimePlans(org.id),
  ]);
  const unlocked = org.personal
    ? "Everything in it is unlocked."
    : `Everything in it is unlocked for ${org.name}${settings().api ? ", in the app and in the API" : ""}.`;
  const forLife = lifetime.find(({ stripe_checkout_id }) => stripe_checkout_id === checkout);
  if (forLife) {
    const also =
      subscription && !subscription.cancel_at ? " Your subscription goes on until you cancel it." : "";
    return success(`${currentName(catalog, forLife)} is yours for life`, `Thank you. ${unlocked}${also}`);
  }
  const purchase = purchases?.find(({ id, subscriptionId }) => (checkout ? id === checkout : subscriptionId));
  const isHeld = !checkout && subscription !== null && !hasLapsed(subscription);
  const plan = isHeld ? subscription.plan : entitlements.plan;
  // A plan can leave the catalog during Checkout, and is theirs all the same.
  const name = findPlan(catalog, plan)?.name ?? (isHeld ? (await boughtTerms(subscription)).name : plan);
  // The org may still have time on a better plan.
  const title = plan === entitlements.plan ? `You are on ${name}` : `You have subscribed to ${name}`;

  if (!purchases) return isHeld ? success(title, unlocked) : WAITING;
  if (purchase?.status === "failed") return FAILED;
  if (isHeld && purchase?.subscriptionId === subscription.stripe_subscription_id) {
    if (purchase.status === "pending")
      return success(
        title,
        `Thank you. ${unlocked} Your bank debit takes a few days, and we will mail you if it fails.`,
      );
    if (purchase.justNow) return success(title, `Thank you. ${unlocked}`);
  }
  if (purchase && purchase.status !== "refunded" && (purchase.justNow || purchase.status === "pending"))
    return WAITING;
  return { icon: Info, title, text: "There is no new purchase to confirm.", unlocked: false };
}

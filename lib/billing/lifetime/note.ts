import { type Catalog, currentName, type KeyedPlan } from "@/lib/catalog";
import { db } from "@/lib/clients/supabase";
import { addsToLifetime } from "../changes/impact";
import type { LineItems } from "../changes/lines";
import { readLiveSubscription } from "../changes/live-subscription";
import { currentSubscription } from "../subscription";
import { lifetimePlans } from "./held";

/** Tells a subscriber what buying this lifetime plan does to their subscription. */
export async function whatBecomesOfSubscription(orgId: string, plan: KeyedPlan, catalog: Catalog) {
  if (!(await currentSubscription(db(), orgId))) return undefined;
  const [live, lifetime] = await Promise.all([
    readLiveSubscription(orgId, { allowCustomTerms: true }),
    lifetimePlans(orgId),
  ]);
  const { held, scheduled, metered, hasCustomTerms } = live;
  const name = currentName(catalog, held.plan);
  const givesMore = (items: LineItems) => addsToLifetime(catalog, [plan, ...lifetime], items);
  if (hasCustomTerms) return `Your ${name} subscription goes on until you cancel it.`;
  if (givesMore(held)) {
    const until = live.cancelAt || (scheduled && !givesMore(scheduled)) ? "its period ends" : "you cancel it";
    return `Your ${name} subscription gives more than this, so it goes on until ${until}.`;
  }
  const inArrears = held.plan.per_seat || metered.length > 0;
  return [
    `Your ${name} subscription ends when this is paid, with no refund for the time left.`,
    inArrears
      ? "What you have used and not yet paid for goes on a last invoice."
      : "It is not charged again.",
  ].join(" ");
}

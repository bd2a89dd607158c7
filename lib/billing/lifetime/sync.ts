import { type By, db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { ProblemError } from "@/lib/http/problem";
import { cancel } from "../changes/cancel";
import { addsToLifetime } from "../changes/impact";
import { readLiveSubscription } from "../changes/live-subscription";
import type { Fix } from "../cleanup";
import { cancelImmediately } from "../end";
import { lifetimePlans } from "./held";
import type { LifetimePayment } from "./payments";

/** Grants or ends lifetime plans to match their payments. Each payment names its org, as a pack's does. */
export async function writeLifetimePayments(all: LifetimePayment[], ticket: number, by: By) {
  for (const org of new Set(all.map(({ orgId }) => orgId))) {
    const purchases = all.filter(({ orgId }) => orgId === org);
    await rows(db().rpc("apply_lifetime_purchases", { org, sync_ticket: ticket, purchases, ...by }));
    await refreshOrg(org);
  }
}

/**
 * The correction for a subscription that charges for nothing beyond the org's lifetime plans: it ends at once. One that
 * is better until a scheduled downgrade ends on that date instead.
 */
export async function fixForLifetime(orgId: string): Promise<Fix | undefined> {
  const live = await readLiveSubscription(orgId).catch((error: unknown) => {
    // There is no subscription, or it has custom terms that cannot be compared.
    if (!(error instanceof ProblemError)) throw error;
  });
  if (!live) return undefined;
  const [catalog, lifetime] = await Promise.all([currentCatalog(), lifetimePlans(orgId)]);
  const detail = `${live.subscription.id} would charge for what its lifetime plan already gives.`;
  if (!addsToLifetime(catalog, lifetime, live.held))
    return { detail, apply: () => cancelImmediately(orgId, live.subscription) };
  if (live.scheduled && !addsToLifetime(catalog, lifetime, live.scheduled))
    return { detail, apply: () => cancel(live) };
}

import { z } from "zod";
import { currentSubscription, lifetimePlans } from "@/lib/billing";
import { db, rows } from "@/lib/clients/supabase";
import { checkContextOf, entitlementOf } from "@/lib/entitlements/evaluate";
import { findSuspensionId } from "@/lib/entitlements/grants";
import { fetchSnapshot, parseSnapshot } from "@/lib/entitlements/snapshot-cache";
import { isUuid } from "@/lib/http/input";
import { auditPage } from "@/lib/orgs/audit-log";

export type Customer = NonNullable<Awaited<ReturnType<typeof findCustomer>>>;

/** Null if there is no such org. */
export async function findCustomer(given: string) {
  if (!isUuid(given)) return null;
  const [found] = await rows(
    db().rpc("search_customers", { wanted: "", skip: 0, batch: 1, only_org: given }),
  );
  return found ?? null;
}

/** The id of the org's suspension, or "" if it has none. */
export async function suspensionOf(orgId: string) {
  return String((await findSuspensionId(orgId)) ?? "");
}

/** The org's Stripe customer, subscription and lifetime plans, as last synced. It does not call Stripe. */
export async function stripeStateOf(orgId: string) {
  const [[linked], subscription, lifetime] = await Promise.all([
    rows(db().from("billing_customers").select().eq("org_id", orgId)),
    currentSubscription(db(), orgId),
    lifetimePlans(orgId),
  ]);
  return { linked, subscription, lifetime };
}

/** What checks see now. Unlike `getEntitlements`, looking does not expose the org to an experiment. */
export async function usageOf(orgId: string) {
  const [stored, counts] = await Promise.all([
    fetchSnapshot(orgId),
    rows(db().rpc("org_counts", { org: orgId })),
  ]);
  const context = await checkContextOf(orgId, parseSnapshot(orgId, stored));
  const used = { ...z.record(z.string(), z.number()).parse(counts), ...stored.used };
  return Object.entries(context.catalog.capabilities).map(([key, capability]) => ({
    key,
    capability,
    ...entitlementOf(context, key, used[key]),
  }));
}

/** The org's audit log, whatever its plan. */
export function timelineOf({ id, name }: Customer, before?: number) {
  return auditPage({ db: db(), org: { id, name, timeZone: "UTC" } }, before, { namingOperators: true });
}

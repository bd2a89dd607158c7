import { setTimeout as sleep } from "node:timers/promises";
import { type By, db, rows } from "@/lib/clients/supabase";
import { ProblemError } from "@/lib/http/problem";
import { log } from "@/lib/runtime/log";
import { linkedCustomer } from "../customer";
import { syncOrg } from "../sync";

/**
 * Runs `work` while nothing else in the app can change the org's subscription, then syncs the org from Stripe. Throws
 * a conflict if the org has no Stripe customer or the lock is taken. It is needed because Stripe cannot check and
 * write in one step.
 */
export async function withSubscriptionLock<T>(org: string, by: By, work: () => Promise<T>): Promise<T> {
  if (!(await linkedCustomer(org))) throw new ProblemError("conflict", "There is no subscription to change.");
  // Sync after a failure too: Stripe may have acted on a call whose reply was lost.
  return withLease(org, () => work().finally(() => syncOrg(org, by).catch(warnFor(org))));
}

/** The lock alone, with no sync. It asks once a second, and throws a conflict after so many `tries`. */
export async function withLease<T>(org: string, work: () => Promise<T>, tries = 1): Promise<T> {
  const lease = await rows(db().rpc("start_plan_change", { org }));
  if (!lease && tries > 1) return sleep(1_000).then(() => withLease(org, work, tries - 1));
  if (!lease) throw new ProblemError("conflict", "Another change is being made. Try again in a moment.");
  try {
    return await work();
  } finally {
    await rows(db().from("plan_change_leases").delete().eq("org_id", org).eq("id", lease)).catch(
      warnFor(org),
    );
  }
}

/** A failure to sync or to unlock must not hide the result of the work. The webhook syncs too, and the lease expires. */
const warnFor = (orgId: string) => (error: unknown) =>
  log("warn", "Could not finish up after a plan change", { orgId, error });

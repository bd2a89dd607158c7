import { z } from "zod";
import { type By, db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { log } from "@/lib/runtime/log";
import { recordCancellations } from "./cancellations";
import { emptiedItemFixes } from "./changes/emptied-items";
import { applyFixes, fixesFor } from "./cleanup";
import { linkCustomer, linkedCustomer } from "./customer";
import { lifetimePaymentsOf } from "./lifetime/payments";
import { fixForLifetime, writeLifetimePayments } from "./lifetime/sync";
import { announce, noticesFor } from "./notices";
import { paymentsOf } from "./packs/payments";
import { writePackPayments } from "./packs/sync";
import { purchaseNotices } from "./purchase-notices";
import { READ_REQUESTS, readBilling, readPrices } from "./read";
import { readCheckouts, readDisputes } from "./sessions";
import { billingState, givingAccess, type StripeCustomerState } from "./state";
import { type Prices, UnmappedError } from "./timeline";
import { writeTopUps } from "./top-ups/sync";

/**
 * - `written`: the org matches Stripe.
 * - `superseded`: another sync read Stripe later, and has already written.
 * - `unmapped`: the catalog cannot express a subscription. An alert was raised, and only lapsed grants were ended.
 * - `unlinked`: the customer has no org, or the org has no customer.
 */
export type SyncOutcome = "written" | "superseded" | "unmapped" | "unlinked";

/** The requests that a sync makes, for `paced`: those of `readBilling`, and one for the customer's checkouts. */
export const SYNC_REQUESTS = READ_REQUESTS + 1;

const started = z.object({ ticket: z.number(), orgId: z.string().nullable() });

/**
 * Reads a customer from Stripe and makes its org's access match. Safe to call at any time, and concurrently: each
 * call takes a ticket before it reads, and Postgres refuses a write with an older ticket than the last.
 */
export async function syncCustomer(customerId: string, by: By): Promise<SyncOutcome> {
  const { outcome, lifetimeOrg } = await syncOnce(customerId, by);
  const fix = lifetimeOrg && (await fixForLifetime(lifetimeOrg));
  if (!fix) return outcome;
  await applyFixes([fix]);
  return (await syncOnce(customerId, by)).outcome;
}

/** `lifetimeOrg` is the org's id if it holds a lifetime plan. */
async function syncOnce(customerId: string, by: By): Promise<{ outcome: SyncOutcome; lifetimeOrg?: string }> {
  const start = started.parse(await rows(db().rpc("start_sync", { customer: customerId })));
  const [stripeState, checkouts] = await Promise.all([readBilling(customerId), readCheckouts(customerId)]);
  // One-off purchases come first, so that they are credited even if the subscription cannot be synced.
  await writePackPayments(await paymentsOf(checkouts, readDisputes), start.ticket, by);
  await writeTopUps(stripeState, start, by);
  const lifetime = await lifetimePaymentsOf(checkouts, readDisputes);
  await writeLifetimePayments(lifetime, start.ticket, by);
  const orgId = start.orgId ?? (await linkByMetadata(stripeState.customer, by));
  if (!orgId) return { outcome: "unlinked" };
  const prices = await readPrices(stripeState.subscriptions, stripeState.invoices);
  const outcome = await write(orgId, start.ticket, stripeState, prices, by);
  // Also when superseded: the sync that wrote may not have got this far yet.
  await refreshOrg(orgId);
  const result = { outcome, lifetimeOrg: lifetime.some(({ reversed }) => !reversed) ? orgId : undefined };
  if (outcome === "superseded") return result;

  const now = Date.now() / 1000;
  // Fix before announcing, so that a mail which says that nothing is owed is already true when it is read.
  await applyFixes([
    ...fixesFor(stripeState, prices, now),
    ...emptiedItemFixes(stripeState.subscriptions, prices),
  ]);
  await announce(orgId, [
    ...noticesFor(stripeState, prices, now),
    ...purchaseNotices(checkouts, lifetime, now),
  ]);
  await recordCancellations(orgId, stripeState.subscriptions, prices);
  return result;
}

/**
 * Reads the org's customer from Stripe, and makes its access match. Returns a `SyncOutcome`, and throws if Stripe or
 * Postgres fails. Safe to call at any time, and concurrently.
 */
export async function syncOrg(orgId: string, by: By): Promise<SyncOutcome> {
  const linked = await linkedCustomer(orgId);
  return linked ? syncCustomer(linked.stripe_customer_id, by) : "unlinked";
}

/** An event can arrive before the link to its org is written, so the customer's metadata names the org too. */
async function linkByMetadata(
  customer: StripeCustomerState["customer"],
  by: By,
): Promise<string | undefined> {
  const orgId = customer.deleted ? undefined : z.guid().safeParse(customer.metadata.org_id).data;
  return orgId && (await linkCustomer(orgId, customer.id, by)) === customer.id ? orgId : undefined;
}

async function write(
  org: string,
  ticket: number,
  stripeState: StripeCustomerState,
  prices: Prices,
  by: By,
): Promise<SyncOutcome> {
  const customer = stripeState.customer.id;
  try {
    const state = billingState(stripeState, prices);
    const written = await rows(
      db().rpc("apply_billing", { org, customer, sync_ticket: ticket, state, ...by }),
    );
    return written ? "written" : "superseded";
  } catch (error) {
    if (!(error instanceof UnmappedError)) throw error;
    const giving_access = givingAccess(stripeState, Date.now() / 1000);
    const grantsEnded = await rows(
      db().rpc("end_lapsed_grants", { org, customer, sync_ticket: ticket, giving_access, ...by }),
    );
    log("error", "A subscription does not map to the catalog", { orgId: org, grantsEnded, error });
    await rows(
      db().rpc("raise_alert", {
        alert_key: `unmapped_price:${customer}`,
        alert_kind: "unmapped_price",
        alert_message: `${error.message} Until this is fixed, the org's access can end but not otherwise follow Stripe.`,
        org,
      }),
    );
    return "unmapped";
  }
}

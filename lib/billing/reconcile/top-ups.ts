import type { StripeCustomerState } from "../state";
import { openAttempt } from "../top-ups/close";
import { TOP_UP_ID, topUpPayments, usesTopUps } from "../top-ups/invoices";
import { comparePackPayments } from "./pack-payments";
import type { Finding } from "./progress";

/** The jobs end an attempt within 20 minutes. */
const STUCK_AFTER_MS = 3_600_000;
/** A SEPA debit can take two weeks. */
const DEBIT_STUCK_AFTER_MS = 21 * 86_400_000;

/** Finds a top-up whose pack does not match its payment, and an attempt that should have ended. */
export async function compareTopUps(orgId: string, stripeState: StripeCustomerState): Promise<Finding[]> {
  const { customer, topUps } = stripeState;
  if (!topUps || !usesTopUps(customer)) return [];
  const packs = await comparePackPayments(topUpPayments(topUps));
  // The sync that repairs a pack also ends its attempt.
  const attempt = packs.length === 0 && (await openAttempt(orgId));
  if (!attempt) return packs;
  const invoice = topUps.find(({ metadata }) => metadata?.[TOP_UP_ID] === attempt.id);
  const allowed = invoice?.payment?.processing ? DEBIT_STUCK_AFTER_MS : STUCK_AFTER_MS;
  if (Date.now() - Date.parse(attempt.created_at) < allowed) return [];
  const detail = `Top-up ${attempt.id} (invoice ${invoice?.id ?? "none"}) has been open since ${attempt.created_at}, and holds up any other.`;
  return [{ orgId, customer: customer.id, kind: "top_up", direction: "too_little", detail }];
}

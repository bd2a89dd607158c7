import { PER_PAGE, readPage } from "@/lib/clients/paging";
import { db, rows } from "@/lib/clients/supabase";

/** The most packs that `livePacks` and `latestPacks` return. */
export const PACKS_SHOWN = PER_PAGE;

export type HeldPack = Awaited<ReturnType<typeof latestPacks>>[number];

const packsOf = (orgId: string) => db().from("packs").select("*").eq("org_id", orgId);

/** A page of the org's unexpired packs that have units left, in the order of spending, but for those of `hidden` meters. */
export function livePacksPage(orgId: string, page: number, hidden: string[] = []) {
  const live = packsOf(orgId)
    .gt("remaining", 0)
    .or(`expires_at.is.null,expires_at.gt.${new Date().toISOString()}`)
    .order("expires_at", { nullsFirst: false })
    .order("created_at")
    .order("id");
  return readPage(hidden.length > 0 ? live.notIn("capability", hidden) : live, page);
}

/** A page of the org's packs, newest first, including spent, expired and refunded ones. */
export const latestPacksPage = (orgId: string, page: number) =>
  readPage(packsOf(orgId).order("created_at", { ascending: false }).order("id"), page);

/** Returns the org's unexpired packs that have units left, in the order in which they will be spent. */
export const livePacks = async (orgId: string) => (await livePacksPage(orgId, 1)).items;

/** Returns the org's packs, newest first, including spent, expired and refunded ones. */
export const latestPacks = async (orgId: string) => (await latestPacksPage(orgId, 1)).items;

/** Returns those of these payments whose packs have been withdrawn whole. A top-up's payment is its invoice's id. */
export async function withdrawnPayments(orgId: string, paymentIds: string[]) {
  const packs = await rows(packsOf(orgId).in("stripe_payment_id", paymentIds).gt("withdrawn", 0));
  return packs.filter(({ amount, withdrawn }) => withdrawn === amount).map((pack) => pack.stripe_payment_id);
}

/**
 * Returns the pack that a Checkout session bought. Undefined until its payment has been credited, or if the id is not
 * one of this org's sessions, so `checkoutId` can come straight from the query string.
 */
export async function packBoughtIn(orgId: string, checkoutId: unknown): Promise<HeldPack | undefined> {
  if (typeof checkoutId !== "string" || !/^cs_\w{1,255}$/.test(checkoutId)) return undefined;
  const payments = db().from("pack_payments").select("stripe_payment_id");
  const [payment] = await rows(payments.eq("stripe_checkout_id", checkoutId));
  return payment && (await rows(packsOf(orgId).eq("stripe_payment_id", payment.stripe_payment_id)))[0];
}

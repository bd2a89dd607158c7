import { z } from "zod";
import { formatMoney, formatNumber, MAX_MONEY } from "@/lib/catalog";
import { type By, db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { refuseIfSuspended } from "@/lib/entitlements/grants";
import { currentSnapshot } from "@/lib/entitlements/snapshot-cache";
import { conflict, invalid } from "@/lib/http/problem";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { topUpProblem } from "@/lib/runtime/events/top-up-problem";
import { linkedCustomer } from "../customer";
import { needsAddress } from "../tax/address";
import { hasTaxLocation, prepareCustomer } from "./card";
import { digestOf, termsOnSale, termsToCharge } from "./terms";

const termsShape = z.object({
  capability: z.string(),
  pack: z.string(),
  name: z.string(),
  amount: z.number(),
  days: z.number().nullable(),
  price: z.number(),
  currency: z.string(),
  plus_tax: z.boolean(),
});

export const settingShape = termsShape.extend({
  threshold: z.number(),
  cap: z.number(),
  card: z.string().nullable(),
  problem: topUpProblem.or(z.literal("cap")).nullable(),
});

const topUpShape = settingShape.extend({
  /** What this month's top-ups have cost, with tax. */
  paid: z.number(),
  resetsAt: z.string(),
  /** Another pack would pass the cap. */
  capped: z.boolean(),
  /** A payment is on its way. */
  pending: z.boolean(),
  /** How often the saved card was declined since a top-up was last paid. */
  declines: z.number(),
  /** When a declined card may be charged again. Null once it has been declined three times. */
  retryAt: z.string().nullable(),
});

/** A meter's automatic top-up: what the owner agreed to, and how it stands. */
export type TopUp = z.infer<typeof topUpShape>;

/** Returns the org's automatic top-ups, one for each meter that has it on. It does not call Stripe. */
export async function topUpsOf(orgId: string): Promise<TopUp[]> {
  return z.array(topUpShape).parse(await rows(db().rpc("top_ups_of", { org: orgId })));
}

type Change = { orgId: string; capability: string; by: By };

type Choice = Change & {
  /** A pack's key. Leave it out to keep the pack, on the terms that the next top-up would have had. */
  pack?: string;
  /** A pack is bought when this many units are left, or fewer. */
  threshold: number;
  /** The most that top-ups may cost in a calendar month (UTC), with tax, in the currency's smallest unit. */
  cap: number;
  /** From the billing page's form: a digest of the packs that it showed. */
  shown?: string;
};

/**
 * Turns automatic top-up on for a meter, or changes it. Call it only for an owner: it lets the app charge their card.
 *
 * Throws `invalid_request` for a pack that is not on sale, or a threshold or cap that is out of range. Throws a
 * conflict if no card is saved or the meter has no hard limit, and refuses a suspended org. Without `pack` it does not
 * call Stripe, so a cap can be lowered while Stripe is down.
 *
 * @example
 * await setTopUp({ orgId, capability: "api_calls", pack: "calls_10k", threshold: 500, cap: 50_00, by });
 */
export async function setTopUp(choice: Choice): Promise<void> {
  const { orgId, capability, pack, threshold, cap, by } = choice;
  const terms = await chosenTerms(choice);
  if (!terms) throw invalid("pack", "must be one that is on sale for this meter.");
  if (!Number.isInteger(threshold) || threshold < 0 || threshold >= terms.amount) {
    const most = formatNumber(terms.amount - 1);
    throw invalid("threshold", `must be a whole number from 0 to ${most}, which is less than one pack.`);
  }
  const leastCap = terms.price + (terms.plus_tax ? 1 : 0);
  if (!Number.isInteger(cap) || cap < leastCap || cap > MAX_MONEY) {
    const [least, most] = [leastCap, MAX_MONEY].map((amount) => formatMoney(amount, terms.currency));
    const withTax = terms.plus_tax ? ", and cover one pack with its tax" : "";
    throw invalid("cap", `must be an amount from ${least} to ${most}${withTax}.`);
  }
  const setting = { ...terms, threshold, cap, ...(pack && { card: await requireCard(orgId, capability) }) };
  await rows(db().rpc("set_top_up", { org: orgId, meter: capability, setting, ...by }));
  sendEventsSoon(orgId);
}

/** Turns automatic top-up off for a meter. A payment that has already begun goes through, and adds its pack. */
export async function stopTopUp({ orgId, capability, by }: Change) {
  await rows(db().rpc("set_top_up", { org: orgId, meter: capability, ...by }));
}

/** The terms that the billing page shows for this choice. */
async function chosenTerms({ orgId, capability, pack, shown }: Choice) {
  const catalog = await currentCatalog();
  const offers = termsOnSale(catalog).filter((each) => each.capability === capability);
  if (shown !== undefined && shown !== digestOf(offers))
    throw conflict("The packs have changed since this page was loaded. Reload it to see them.");
  if (pack) return offers.find((each) => each.pack === pack);
  const agreed = (await topUpsOf(orgId)).find((each) => each.capability === capability);
  return agreed && termsShape.parse(termsToCharge(agreed, catalog) ?? agreed);
}

/** Returns the card to charge. Throws if a top-up could not work, or would be of no use. */
async function requireCard(orgId: string, capability: string) {
  await refuseIfSuspended(orgId);
  const meter = (await currentSnapshot(orgId))?.values[capability];
  if (meter?.soft || meter?.value === "unlimited")
    throw conflict("Your plan has no hard limit on this, so there is nothing to top up.");
  const customer = (await linkedCustomer(orgId))?.stripe_customer_id;
  const card = customer && (await prepareCustomer(customer));
  if (!card) throw conflict("No card is saved for automatic payments. Add one, and try again.");
  if ((await currentCatalog()).tax && !(await hasTaxLocation(customer))) throw needsAddress();
  return card;
}

import type Stripe from "stripe";
import type { Catalog } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { idOf } from "../access";
import { codeRefused, findCode, whyNotFor } from "../promotion-codes";
import { type LineItems, linesOf, totalOf } from "./lines";
import type { LiveSubscription } from "./live-subscription";

/** Looks up the promotion code for an upgrade to `target`. Throws `invalid_request` if it cannot be used there. */
export async function codeForUpgrade(
  typed: string,
  live: LiveSubscription,
  target: LineItems,
  catalog: Catalog,
) {
  const customer = live.customer.id;
  const code = await findCode(typed, catalog, { askedBy: live.orgId, customer });
  const isThis = (each: string | Stripe.Discount | Stripe.DeletedDiscount) =>
    typeof each === "object" && idOf(each.promotion_code ?? "") === code.id;

  // Stripe would let a customer redeem it on every upgrade, and so restart its months.
  if (live.subscription.discounts.some(isThis))
    throw codeRefused(`You already have the code ${code.code}, and keep it.`);
  const { data } = await stripe().invoices.list({
    customer,
    status: "paid",
    expand: ["data.discounts"],
    limit: 100,
  });
  if (data.some(({ discounts }) => discounts.some(isThis)))
    throw codeRefused(`You have already used the code ${code.code}.`);

  // Stripe takes a code with a minimum amount only on a new purchase.
  if (code.minimum > 0) throw codeRefused(`The code ${code.code} cannot be used on an upgrade.`);
  const keys = linesOf(target).map(({ key }) => key);
  const unusable = whyNotFor(code, keys, totalOf(target), target.plan.currency);
  if (unusable) throw codeRefused(unusable);
  return code;
}

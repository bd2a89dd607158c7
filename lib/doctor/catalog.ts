import type Stripe from "stripe";
import { BILLED } from "@/lib/billing/prices";
import { type Catalog, describeDifference, formatMoney, type Tax, termsOf } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { latestPublished } from "@/lib/operator/catalog/history";
import { planPush } from "@/lib/operator/catalog/push";
import { type Finding, fault, findingsOrOk, listNames, unknown, warning } from "./finding";
import { describeMissing } from "./stripe";

const PUSH = "Run `npm run pricing -- push`.";

export async function checkCatalog(file: Catalog | Error): Promise<Finding[]> {
  if (file instanceof Error) return [fault(file.message, "Correct pricing.config.ts.")];
  const { latest, differences, undone } = await planPush(file);
  if (!latest) return [fault("No pricing has been published, so nobody has a plan.", PUSH)];
  return findingsOrOk(`Version ${latest.version} is published, and pricing.config.ts says the same.`, [
    differences.length > 0 &&
      warning(
        `pricing.config.ts differs from version ${latest.version}: ${listNames(differences.map(describeDifference))}`,
        undone.length > 0
          ? "Copy the console's edits into the file: `npm run pricing -- pull` prints them."
          : PUSH,
      ),
  ]);
}

type Wanted = { amount: number; currency: string; interval: string; tax?: Tax };

async function faultInPrice(id: string | null | undefined, { amount, currency, interval, tax }: Wanted) {
  if (!id) return "has no price in Stripe";
  const price = await stripe()
    .prices.retrieve(id, { expand: ["product"] })
    .catch(describeMissing);
  if (typeof price === "string") return `is ${id}, which ${price}`;
  if (!price.active) return `is ${id}, which is archived`;
  if (!(price.product as Stripe.Product).active) return "belongs to an archived product";
  if (tax && price.tax_behavior !== tax.behavior)
    return `has the tax behaviour ${price.tax_behavior} in Stripe, not ${tax.behavior}`;
  const each = (billed = "once") => (billed === "once" ? billed : `a ${billed}`);
  const charged = `${formatMoney(price.unit_amount ?? 0, price.currency)} ${each(price.recurring?.interval)}`;
  const shown = `${formatMoney(amount, currency)} ${each(interval)}`;
  return charged === shown ? undefined : `is ${charged} in Stripe, but ${shown} in the catalog`;
}

/** Reads each price that is on sale by the id that Checkout would be given. */
export async function checkPrices(): Promise<Finding[]> {
  const latest = await latestPublished();
  if (!latest) return [unknown("no pricing has been published.")];
  const offers = await rows(db().from("offers").select("key, billing_interval, price_id"));
  const found: (Finding | false)[] = [];
  for (const { key, name, currency, price } of termsOf(latest.catalog)) {
    for (const interval of BILLED) {
      const amount = price?.[interval];
      if (!amount) continue;
      const offer = offers.find((each) => each.key === key && each.billing_interval === interval);
      const wrong = await faultInPrice(offer?.price_id, {
        amount,
        currency,
        interval,
        tax: latest.catalog.tax,
      });
      const what = interval === "once" ? name : `${name} by the ${interval}`;
      found.push(wrong !== undefined && fault(`${what} ${wrong}.`, PUSH));
    }
  }
  return findingsOrOk(`All ${found.length} that are on sale match Stripe's.`, found);
}

import { createHash } from "node:crypto";
import { z } from "zod";
import { type Catalog, type Tax, type Terms, termsOf } from "@/lib/catalog";
import { hasCode, stripe, unlessMissing } from "@/lib/clients/stripe";
import { type By, db, rows } from "@/lib/clients/supabase";
import { BILLED, productIdOf } from "./prices";
import { prepareEarlierPrices } from "./tax/prices";

const published = z.object({ version: z.number(), changed: z.boolean() });

/**
 * Creates the products and prices that Stripe lacks, then publishes the catalog in one transaction. Returns its
 * `version`, and whether it `changed`. With `basedOn`, it throws unless that version is still the latest (0 for
 * none).
 *
 * A price's lookup key is derived from its terms, so it is safe to repeat, and a run that fails halfway puts nothing
 * on sale.
 */
export async function publishCatalog(catalog: Catalog, by: By, basedOn?: number) {
  const { tax } = catalog;
  if (tax) await prepareEarlierPrices(tax);
  const terms = [];
  for (const each of termsOf(catalog)) {
    const { kind, entitlements, currency, price, perSeat = false, overage = {} } = each;
    const usage = Object.entries(overage).sort(([a], [b]) => (a < b ? -1 : 1));
    const parts = [kind, entitlements, currency, price?.month, price?.year, perSeat, usage];
    const summary = JSON.stringify(price?.once ? [...parts, price.once] : parts);
    const fingerprint = createHash("sha256").update(summary).digest("hex").slice(0, 16);
    terms.push({
      ...each,
      fingerprint,
      stripePrices: price ? await ensurePrices(each, fingerprint, tax) : {},
    });
  }
  return published.parse(
    await rows(
      db().rpc("publish_catalog", {
        document_text: JSON.stringify(catalog),
        terms,
        based_on: basedOn,
        ...by,
      }),
    ),
  );
}

async function ensurePrices({ key, name, currency, price }: Terms, fingerprint: string, tax?: Tax) {
  const product = await ensureProduct(productIdOf(key), name, tax);
  const lookupKey = (interval: string) => `${product}_${fingerprint}_${interval}`;
  const existing = await stripe().prices.list({ lookup_keys: BILLED.map(lookupKey), active: true });

  const ids: Record<string, string> = {};
  for (const interval of BILLED) {
    const amount = price?.[interval];
    if (!amount) continue;
    // Someone may have moved the lookup key to another price in Stripe's dashboard. A price's tax behaviour cannot
    // change, so another behaviour takes another price.
    const found = existing.data.find(
      (each) =>
        each.lookup_key === lookupKey(interval) &&
        each.unit_amount === amount &&
        each.currency === currency &&
        (!tax || each.tax_behavior === tax.behavior),
    );
    const wanted = {
      product,
      currency,
      unit_amount: amount,
      ...(interval !== "once" && { recurring: { interval } }),
      tax_behavior: tax?.behavior,
      lookup_key: lookupKey(interval),
    };
    ids[interval] = (found ?? (await stripe().prices.create({ ...wanted, transfer_lookup_key: true }))).id;
  }
  return ids;
}

export async function ensureProduct(id: string, name: string, tax?: Tax) {
  const { products } = stripe();
  const tax_code = tax?.code;
  const product = await products.retrieve(id).catch(unlessMissing);
  if (!product) {
    await products.create({ id, name, tax_code }).catch((error: unknown) => {
      if (!hasCode(error, "resource_already_exists")) throw error;
    });
  } else if (product.name !== name || !product.active || (tax_code && product.tax_code !== tax_code))
    await products.update(id, { name, active: true, tax_code });
  return id;
}

import { createHash } from "node:crypto";
import { z } from "zod";
import { type Catalog, INTERVALS, type Interval, type Terms, termsOf } from "@/lib/catalog";
import { hasCode, stripe, unlessMissing } from "@/lib/clients/stripe";
import { type By, db, rows } from "@/lib/clients/supabase";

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
  const terms = [];
  for (const each of termsOf(catalog)) {
    const { kind, entitlements, currency, price, perSeat = false, overage = {} } = each;
    const usage = Object.entries(overage).sort(([a], [b]) => (a < b ? -1 : 1));
    const summary = JSON.stringify([kind, entitlements, currency, price?.month, price?.year, perSeat, usage]);
    const fingerprint = createHash("sha256").update(summary).digest("hex").slice(0, 16);
    terms.push({ ...each, fingerprint, stripePrices: price ? await ensurePrices(each, fingerprint) : {} });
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

async function ensurePrices({ key, name, currency, price }: Terms, fingerprint: string) {
  const product = await ensureProduct(`tollgate_${key}`, name);
  const lookupKey = (interval: Interval) => `${product}_${fingerprint}_${interval}`;
  const existing = await stripe().prices.list({ lookup_keys: INTERVALS.map(lookupKey), active: true });

  const ids: Partial<Record<Interval, string>> = {};
  for (const interval of INTERVALS) {
    const amount = price?.[interval];
    if (amount === undefined) continue;
    // Someone may have moved the lookup key to another price in Stripe's dashboard.
    const found = existing.data.find(
      (each) =>
        each.lookup_key === lookupKey(interval) && each.unit_amount === amount && each.currency === currency,
    );
    const wanted = {
      product,
      currency,
      unit_amount: amount,
      recurring: { interval },
      lookup_key: lookupKey(interval),
    };
    ids[interval] = (found ?? (await stripe().prices.create({ ...wanted, transfer_lookup_key: true }))).id;
  }
  return ids;
}

export async function ensureProduct(id: string, name: string) {
  const { products } = stripe();
  const product = await products.retrieve(id).catch(unlessMissing);
  if (!product) {
    await products.create({ id, name }).catch((error: unknown) => {
      if (!hasCode(error, "resource_already_exists")) throw error;
    });
  } else if (product.name !== name || !product.active) await products.update(id, { name, active: true });
  return id;
}

import { LRUCache } from "lru-cache";
import { cache } from "react";
import { type Catalog, CatalogError, parseCatalog } from "@/lib/catalog";
import { withoutUnitCosts, withUnpublished } from "@/lib/catalog/served";
import { db, rows } from "@/lib/clients/supabase";
import { checkDeadline } from "@/lib/metering/ledger";
import { ignoreOutage } from "@/lib/runtime/outage";
import { settings } from "@/lib/runtime/settings";
import pricing from "../../pricing.config";
import { withHidden } from "./hidden";

// Every catalog from this file can end up in a browser, so none has `unitCost`. The console and the scripts read
// that from lib/operator/catalog/history.ts.

// A published version never changes, so it can be kept for as long as there is room.
const versions = new LRUCache<number, Catalog>({ max: 20 });
let latestSeen: number | undefined;

/**
 * Returns the latest published catalog. It asks Postgres for the version once in each request.
 * While Postgres is down it returns the last one that it saw, or else pricing.config.ts.
 * Capabilities that the `accounts` and `api` settings leave no use for are marked `hidden`.
 */
export const currentCatalog = cache(
  async (): Promise<Catalog> =>
    withHidden(await latestCatalog(), { personal: settings().accounts === "personal" }),
);

/** The same, without those marks. */
export const latestCatalog = cache(async (): Promise<Catalog> => {
  const newest = db().from("catalog_versions").select("id").order("id", { ascending: false }).limit(1);
  const found = await ignoreOutage("Postgres", rows(newest.abortSignal(checkDeadline())));
  latestSeen = found?.[0]?.id ?? latestSeen;
  return latestSeen === undefined ? bundled() : catalogOrBundled(latestSeen);
});

/** A published version of the catalog, with any capability or action that only pricing.config.ts has so far. */
export async function catalogVersion(version: number): Promise<Catalog> {
  const known = versions.get(version);
  if (known) return known;
  const query = db().from("catalog_versions").select("document").eq("id", version);
  const { document } = await rows(query.abortSignal(checkDeadline()).single());
  const catalog = withBundled(withoutUnitCosts(parseCatalog(document)));
  versions.set(version, catalog);
  return catalog;
}

/** The same, but a process that starts while Postgres is down falls back on the pricing.config.ts it was built with. */
export async function catalogOrBundled(version: number): Promise<Catalog> {
  return versions.get(version) ?? (await ignoreOutage("Postgres", catalogVersion(version))) ?? bundled();
}

/** The highest version that this process has cached. It asks no service. */
export function newestCatalogVersion(): number | undefined {
  return versions.size === 0 ? undefined : Math.max(...versions.keys());
}

const bundled = () => withoutUnitCosts(parseCatalog(pricing));

/** A half-edited pricing.config.ts adds nothing. */
function withBundled(published: Catalog): Catalog {
  try {
    return withUnpublished(published, bundled());
  } catch (error) {
    if (error instanceof CatalogError) return published;
    throw error;
  }
}

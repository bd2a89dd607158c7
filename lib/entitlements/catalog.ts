import { LRUCache } from "lru-cache";
import { cache } from "react";
import { type Catalog, CatalogError, parseCatalog } from "@/lib/catalog";
import { withoutUnitCosts, withUnpublished } from "@/lib/catalog/served";
import { db, rows } from "@/lib/clients/supabase";
import { readVariable } from "@/lib/env";
import { checkDeadline } from "@/lib/metering/ledger";
import { ignoreOutage } from "@/lib/runtime/outage";
import { settings } from "@/lib/runtime/settings";
import pricing from "../../pricing.config";
import { withHidden } from "./hidden";
import { sharedPageState } from "./page-state";

// Every catalog from this file can end up in a browser, so none has `unitCost`. The console and the scripts read
// that from lib/operator/catalog/history.ts.

// A published version never changes, so it can be kept for as long as there is room.
const versions = new LRUCache<number, Catalog>({ max: 20 });

const RECENT_MS = 30_000;
/** What this process last found to be the latest, and when. */
let latest: { version: number | undefined; catalog: Catalog; at: number } | undefined;
let finding: Promise<Catalog> | undefined;

/**
 * Returns the latest published catalog. It asks Postgres for the version once in each request.
 * While Postgres is down it returns the last one that it saw, or else pricing.config.ts.
 * Capabilities that the `accounts` and `api` settings leave no use for are marked `hidden`.
 */
export const currentCatalog = cache(async (): Promise<Catalog> => withSettings(await latestCatalog()));

/**
 * `currentCatalog()` for a public page: it may be 30 s old, so that visitors cause one query in that time and no more.
 * Under `npm run dev` it is always the latest. Never charge by it.
 */
export async function recentCatalog(): Promise<Catalog> {
  if (latest && Date.now() - latest.at < RECENT_MS && readVariable("NODE_ENV") !== "development")
    return withSettings(latest.catalog);
  finding ??= currentCatalog().finally(() => {
    finding = undefined;
  });
  return finding;
}

/** Makes this process's next `recentCatalog()` ask Postgres. */
export function expireRecentCatalog() {
  if (latest) latest.at = 0;
}

const withSettings = (catalog: Catalog) =>
  withHidden(catalog, { personal: settings().accounts === "personal" });

/** `currentCatalog()` without those marks. With `orgId`, it shares the request that this org's page makes anyway. */
export const latestCatalog = cache(async (orgId?: string): Promise<Catalog> => {
  const version = (await ignoreOutage("Postgres", latestVersion(orgId))) ?? latest?.version;
  const catalog = version === undefined ? bundled() : await catalogOrBundled(version);
  latest = { version, catalog, at: Date.now() };
  return catalog;
});

async function latestVersion(orgId?: string) {
  const state = await sharedPageState(orgId);
  if (state) return state.catalogVersion;
  const newest = db().from("catalog_versions").select("id").order("id", { ascending: false }).limit(1);
  return (await rows(newest.abortSignal(checkDeadline())))[0]?.id;
}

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

import { type Catalog, newTerms } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import type { Timing } from "../moves/skip-reasons";
import { whoWouldMove } from "../moves/subscribers";
import { requireVersion, subscribedVersions } from "../versions";
import { lifetimeVersions } from "../versions/lifetime";
import { countOrgs } from "./catalog";
import { changedOrgs, type OrgImpact, type Swaps } from "./orgs";

/** Only orgs whose values change are listed. Revenue is at list prices, a twelfth for a yearly one. */
export type Impact = { orgs: OrgImpact[]; monthlyRevenueChange: number; currency: string };

/**
 * How publishing `catalog` over `live` would affect orgs. `now` is the effect of publishing alone. `ifMoved` is the
 * effect if the subscribers of every changed plan and add-on were also moved to its new terms, except those that a
 * move would skip. Subscribers on old versions of unchanged plans are not counted. `keptForLife` has a sentence for
 * each held version of a changed lifetime plan, since no move reaches those orgs.
 */
export async function impactOfPublishing(catalog: Catalog, live: Catalog) {
  const { currency } = catalog;
  const terms = newTerms(live, catalog);
  const free = terms.find(({ price }) => !price);
  const onPublishing: Swaps = free ? { [await freeVersionId()]: free.entitlements } : {};
  const now: Impact = { orgs: await changedOrgs(catalog, onPublishing), monthlyRevenueChange: 0, currency };

  const keptForLife = (await lifetimeVersions())
    .filter(({ key }) => terms.some((each) => each.key === key))
    .map(
      ({ name, number, orgs }) =>
        `${name} v${number} is held for life by ${countOrgs(orgs)}. Holders keep that version, and are never moved.`,
    );

  const swaps = { ...onPublishing };
  const moving = new Set<string>();
  let perYear = 0;
  for (const from of await subscribedVersions()) {
    const to = terms.find(({ key }) => key === from.key);
    // A subscription keeps its currency, and whether it is priced per member.
    if (!to?.price?.month || to.currency !== from.currency || Boolean(to.perSeat) !== from.per_seat) continue;
    const prices = { monthly_price: to.price.month, yearly_price: to.price.year ?? null };
    const move = await whoWouldMove(from, prices, "now");
    swaps[from.id] = to.entitlements;
    for (const orgId of move.moving) moving.add(orgId);
    perYear += move.perYear;
  }
  if (moving.size === 0) return { now, ifMoved: now, keptForLife };

  const moved = (await changedOrgs(catalog, swaps)).filter(({ orgId }) => moving.has(orgId));
  const orgs = [...moved, ...now.orgs.filter(({ orgId }) => !moving.has(orgId))];
  return { now, ifMoved: { orgs, monthlyRevenueChange: Math.round(perYear / 12), currency }, keptForLife };
}

/** What would change for each subscriber of one version if it were on the other. */
export async function impactOfMove(fromVersionId: number, toVersionId: number, timing: Timing = "now") {
  const [catalog, to] = await Promise.all([currentCatalog(), requireVersion(toVersionId)]);
  return { orgs: await changedOrgs(catalog, { [fromVersionId]: to.entitlements }, timing) };
}

async function freeVersionId() {
  const newest = db()
    .from("catalog_versions")
    .select("base_plan_version_id")
    .order("id", { ascending: false });
  return (await rows(newest.limit(1).single())).base_plan_version_id;
}

import { isDeepStrictEqual } from "node:util";
import { type Catalog, formatValue } from "@/lib/catalog";
import { withNewCapabilities } from "@/lib/entitlements/new-capabilities";
import { priceOf, requireVersion, subscribedVersions, type Version } from ".";

/** Each value that a subscriber would have differently on another version of the same plan or add-on. */
export async function changesBetween(from: Version, to: Version, { capabilities }: Catalog) {
  const [old, next] = await withNewCapabilities([from, to]);
  return Object.entries(capabilities).flatMap(([key, capability]) => {
    // An add-on names only what it adds to.
    const [before, after] = [old?.entitlements[key] ?? 0, next?.entitlements[key] ?? 0];
    return isDeepStrictEqual(before, after) ? [] : { key, capability, before, after };
  });
}

/** The old versions whose subscribers keep other values or prices than are on sale, with those values in words. */
export async function grandfatheredVersions(catalog: Catalog) {
  const found = [];
  for (const from of await subscribedVersions()) {
    if (from.target_id === from.id) continue;
    const to = await requireVersion(from.target_id);
    const kept = (await changesBetween(from, to, catalog)).map(
      ({ capability, before, after }) =>
        `${capability.name}: ${formatValue(capability, before)} (on sale: ${formatValue(capability, after)})`,
    );
    if (priceOf(from) !== priceOf(to)) kept.push(`Price: ${priceOf(from)} (on sale: ${priceOf(to)})`);
    if (!isDeepStrictEqual(from.overage, to.overage)) kept.push("Its own pay-as-you-go terms");
    if (kept.length > 0) found.push({ ...from, kept });
  }
  return found;
}

import type { Catalog } from "./schema";

// How the catalog that the app runs on differs from the published document.

/** The catalog without what its meters cost you. */
export function withoutUnitCosts(catalog: Catalog): Catalog {
  const capabilities = Object.entries(catalog.capabilities).map(([key, capability]) => {
    if (capability.kind !== "meter") return [key, capability] as const;
    const { unitCost, ...shown } = capability;
    return [key, shown] as const;
  });
  return { ...catalog, capabilities: Object.fromEntries(capabilities) };
}

/**
 * Code can be deployed before its pricing is pushed. Until then, its new capabilities have their defaults, and its new
 * actions have the costs that it was `deployed` with.
 */
export function withUnpublished(published: Catalog, deployed: Catalog): Catalog {
  const capabilities = { ...published.capabilities };
  for (const [key, capability] of Object.entries(deployed.capabilities)) {
    const live = Object.hasOwn(capabilities, key) ? capabilities[key] : undefined;
    if (!live) capabilities[key] = capability;
    else if (live.kind === "meter" && capability.kind === "meter" && capability.costs)
      // The published costs win, and keep their order.
      capabilities[key] = { ...live, costs: { ...live.costs, ...capability.costs, ...live.costs } };
  }
  return { ...published, capabilities };
}

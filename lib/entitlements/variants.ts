import type { Catalog } from "@/lib/catalog";
import type { MemorySnapshot } from "./snapshot";

/** The catalog as one org sees it: with the prompts of its experiments' variants, and only the plans that they offer. */
export function withVariants(catalog: Catalog, { experiments, plan }: MemorySnapshot): Catalog {
  let seen = catalog;
  for (const { capability: key, variant } of experiments) {
    const { prompt, plans } = variant;
    const capability = key && seen.capabilities[key];
    if (prompt && capability)
      seen = { ...seen, capabilities: { ...seen.capabilities, [key]: { ...capability, prompt } } };
    if (plans) {
      const offered = Object.entries(seen.plans).filter(
        ([each, { price }]) => !price || each === plan || plans.includes(each),
      );
      seen = { ...seen, plans: Object.fromEntries(offered) };
    }
  }
  return seen;
}

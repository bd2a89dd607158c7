import type {
  Addon,
  AllowanceInput,
  CapabilityInput,
  Limit,
  Pack,
  PlanInput,
  SoftLimit,
  Tax,
} from "./schema";

type Frozen<T> = { readonly [K in keyof T]: Frozen<T[K]> };
type Capabilities = Record<string, Frozen<CapabilityInput>>;

type ValueOf<C extends Frozen<CapabilityInput>> = {
  gate: boolean;
  tier: C extends { tiers: readonly (infer Tier)[] } ? Tier : never;
  count: Limit | SoftLimit;
  meter: Limit | AllowanceInput;
  per_request: Limit;
  rate: Limit;
}[C["kind"]];

type Pricing<C extends Capabilities> = {
  currency: string;
  tax?: Tax;
  promotionCodes?: boolean;
  localCurrency?: boolean;
  capabilities: C;
  plans: Record<
    string,
    Omit<PlanInput, "entitlements"> & { entitlements: NoInfer<{ [K in keyof C]?: ValueOf<C[K]> }> }
  >;
  addons?: Record<string, Omit<Addon, "adds"> & { adds: NoInfer<{ [K in keyof C]?: number }> }>;
  packs?: Record<string, Omit<Pack, "capability"> & { capability: NoInfer<keyof C> }>;
};

/**
 * Declares the pricing in pricing.config.ts, and returns it unchanged. Its type ties each plan's values to the
 * capabilities' kinds, so that your editor marks a mistake.
 *
 * It never throws, so a half-edited file cannot take the running app down. `parseCatalog` does the validating.
 */
export function definePricing<const C extends Capabilities>(pricing: Pricing<C>): Pricing<C> {
  return pricing;
}

import type pricing from "../../pricing.config";
import type { LimitKind } from "./kinds";
import type { Kind } from "./schema";

// Keys and kinds come from pricing.config.ts, so a misspelt key or the wrong kind does not compile.

type Declared = (typeof pricing)["capabilities"];

/** The key of any capability in pricing.config.ts. */
export type CapabilityKey = keyof Declared;

/** The keys of the capabilities of a kind. */
export type KeyOf<K extends Kind> = {
  [C in CapabilityKey]: Declared[C]["kind"] extends K ? C : never;
}[CapabilityKey];

export type GateKey = KeyOf<"gate">;
export type TierKey = KeyOf<"tier">;
export type CountKey = KeyOf<"count">;
export type PerRequestKey = KeyOf<"per_request">;
export type MeterKey = KeyOf<"meter">;
export type RateKey = KeyOf<"rate">;
/** The key of a capability whose value is a number: any but a gate or a tier. */
export type LimitKey = KeyOf<LimitKind>;

/** The names of a tier capability's levels. */
export type TierOf<K extends CapabilityKey> = Declared[K] extends {
  tiers: readonly (infer T extends string)[];
}
  ? T
  : never;

/** The actions in a meter's `costs`. */
export type ActionOf<K extends CapabilityKey> = K extends unknown
  ? Declared[K] extends { costs: infer Costs }
    ? keyof Costs & string
    : never
  : never;

/** A gate, or a tier and the lowest level that will do: `"export_csv"` or `["analytics", "advanced"]`. */
export type Requirement = GateKey | { [K in TierKey]: readonly [K, TierOf<K>] }[TierKey];

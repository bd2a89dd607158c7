import type { Kind } from "./schema";

// A new kind of capability does not compile until it has a row here, and a case in each `switch` on `kind`.
// Those switches have no `default` on purpose.
const TRAITS = {
  gate: { hasLimit: false, hasUsage: false },
  tier: { hasLimit: false, hasUsage: false },
  count: { hasLimit: true, hasUsage: true },
  per_request: { hasLimit: true, hasUsage: false },
  meter: { hasLimit: true, hasUsage: true },
  rate: { hasLimit: true, hasUsage: false },
} as const satisfies Record<Kind, { hasLimit: boolean; hasUsage: boolean }>;

export type LimitKind = { [K in Kind]: (typeof TRAITS)[K]["hasLimit"] extends true ? K : never }[Kind];

/** Whether a value of this kind is a number or "unlimited", so that an add-on can add to it. */
export const hasLimit = (kind: Kind): kind is LimitKind => TRAITS[kind].hasLimit;

/** Whether usage of this kind adds up, so that it has `used` and `remaining`, and its limit can be soft. */
export const hasUsage = (kind: Kind): boolean => TRAITS[kind].hasUsage;

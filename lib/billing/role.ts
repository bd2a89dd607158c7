import type { Role } from "@/lib/entitlements/types";

/** Every member can read the billing page. Spending the org's money takes this role. */
export const BILLING_ROLE: Role = "owner";

/**
 * Guard options for an action that pays or cancels. Paying is how a read-only owner gets their access back, and a
 * suspended org can still cancel: only buying refuses it.
 */
export const PAYER = { role: BILLING_ROLE, evenIfReadOnly: true, evenIfSuspended: true } as const;

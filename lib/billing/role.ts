import type { Role } from "@/lib/entitlements/types";

/** Every member can read the billing page. Spending the org's money takes this role. */
export const BILLING_ROLE: Role = "owner";

/**
 * Guard options for an action that pays or cancels. A read-only owner is let through, because paying is how they get
 * their access back. So is a suspended org, so that it can cancel: the functions that buy refuse it themselves.
 */
export const PAYER = { role: BILLING_ROLE, evenIfReadOnly: true, evenIfSuspended: true } as const;

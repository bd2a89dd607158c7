import type { Role } from "@/lib/entitlements/types";

/** Every member can read the billing page. Spending the org's money takes this role. */
export const BILLING_ROLE: Role = "owner";

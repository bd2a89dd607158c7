// A suspension is a grant that outranks all others and sets every capability to its lowest value.
// SQL asks `private.is_suspended(org)`. Everything else reads it from the resolver's answer, with these.

type Sourced = { source: string };

/** Whether an entitlement, or a grant, comes from a suspension. */
export const isFromSuspension = ({ source }: Sourced) => source === "suspension";

/** Whether an org is suspended, given its entitlements by capability. */
export const isSuspended = (entitlements: Record<string, Sourced>) =>
  Object.values(entitlements).some(isFromSuspension);

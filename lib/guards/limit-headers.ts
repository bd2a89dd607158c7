import type { MeterKey, RateKey } from "@/lib/catalog";
import { entitlementOf, remainingOf, toIso } from "@/lib/entitlements/evaluate";
import { usageWarning } from "@/lib/entitlements/refusals";
import type { Entitlement } from "@/lib/entitlements/types";
import type { CheckResult } from "./enforce";

/** Sets the X-RateLimit-* and X-Usage-* headers. A header whose value is unknown or does not apply is left out. */
export function setLimitHeaders(
  headers: Headers,
  checks: { rate?: RateKey; meter?: MeterKey },
  { context, rate, used }: Pick<CheckResult<unknown>, "context" | "rate" | "used">,
) {
  if (context && checks.rate) {
    const { limit } = entitlementOf(context, checks.rate);
    setAll(headers, "X-RateLimit", {
      Limit: limit,
      Remaining: limit === "unlimited" ? limit : rate && remainingOf(limit ?? 0, rate.used),
      Reset: toIso(rate?.resetsAt),
    });
  }
  if (context && checks.meter && used !== undefined) {
    const warning = usageWarning(context, checks.meter, used);
    setUsageHeaders(headers, { ...entitlementOf(context, checks.meter, used), warning });
  }
}

type Usage = Pick<Entitlement, "limit" | "remaining" | "resetsAt"> & { warning: string | null };

export function setUsageHeaders(headers: Headers, { limit, remaining, resetsAt, warning }: Usage) {
  setAll(headers, "X-Usage", { Limit: limit, Remaining: remaining, Reset: resetsAt, Warning: warning });
}

function setAll(
  headers: Headers,
  prefix: string,
  values: Record<string, string | number | null | undefined>,
) {
  for (const [name, value] of Object.entries(values)) {
    if (value !== null && value !== undefined) headers.set(`${prefix}-${name}`, String(value));
  }
}

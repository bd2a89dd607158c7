import type { MeterKey, RateKey } from "@/lib/catalog";
import { entitlementOf, remainingOf, toIso } from "@/lib/entitlements/evaluate";
import { usageWarning } from "@/lib/entitlements/refusals";
import type { Entitlement } from "@/lib/entitlements/types";
import type { Admission } from "./admit";

/** Tells the caller where they stand. A header whose value is unknown or does not apply is left out. */
export function setLimitHeaders(
  headers: Headers,
  needs: { rate?: RateKey; meter?: MeterKey },
  { standing, rate, used }: Pick<Admission<unknown>, "standing" | "rate" | "used">,
) {
  if (standing && needs.rate) {
    const { limit } = entitlementOf(standing, needs.rate);
    setAll(headers, "X-RateLimit", {
      Limit: limit,
      Remaining: limit === "unlimited" ? limit : rate && remainingOf(limit ?? 0, rate.used),
      Reset: toIso(rate?.resetsAt),
    });
  }
  if (standing && needs.meter && used !== undefined) {
    const warning = usageWarning(standing, needs.meter, used);
    setUsageHeaders(headers, { ...entitlementOf(standing, needs.meter, used), warning });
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

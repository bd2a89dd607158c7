import { z } from "zod";
import { checkRateLimit } from "@/lib/auth/throttle";
import { findCapability, valueSchema } from "@/lib/catalog";
import { recordRefusal } from "@/lib/entitlements/check-log";
import { checkContextOf } from "@/lib/entitlements/evaluate";
import { gateRefusal } from "@/lib/entitlements/refusals";
import { currentSnapshot } from "@/lib/entitlements/snapshot-cache";
import { invalid } from "@/lib/http/problem";
import type { Rate } from "@/lib/metering/rates";

const REPORTS: Rate = { capability: "locked-features", limit: 60, window: "minute" };

export const lockedFeature = z.object({
  capability: z.string().max(40),
  tier: z.string().max(40).optional(),
});

/**
 * Logs a refusal for a feature that a page showed as locked, for support and the conversion figure.
 * The browser is not trusted: nothing is logged if the org has the feature.
 */
export async function recordLockedFeature(
  orgId: string,
  { capability: key, tier }: z.output<typeof lockedFeature>,
) {
  const tooMany = await checkRateLimit(orgId, REPORTS, "reports of locked features");
  if (tooMany) throw tooMany;

  const context = await checkContextOf(orgId, await currentSnapshot(orgId));
  const capability = findCapability(context.catalog, key);
  if (capability?.kind !== (tier === undefined ? "gate" : "tier"))
    throw invalid("capability", "must be a gate, or a tier with the `tier` that is needed.");
  if (!valueSchema(capability).safeParse(tier ?? true).success)
    throw invalid("tier", "is not one of its tiers.");

  const refusal = gateRefusal(context, key, tier);
  if (refusal) recordRefusal(context, { ...refusal, detail: `Seen locked on a page. ${refusal.detail}` });
}

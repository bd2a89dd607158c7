import { type Impact, impactOfMove } from "../impact";
import type { Version } from "../versions";
import type { Timing } from "./skip-reasons";
import { whoWouldMove } from "./subscribers";

/**
 * A dry run of a move, which calls no Stripe API and sends no mail. The impact leaves out the orgs that it would
 * skip.
 */
export async function previewMove(from: Version, to: Version, timing: Timing) {
  const { moving, skipped, perYear } = await whoWouldMove(from, to, timing);
  const { orgs } = await impactOfMove(from.id, to.id, timing);
  const impact: Impact = {
    orgs: orgs.filter(({ orgId }) => moving.has(orgId)),
    monthlyRevenueChange: Math.round(perYear / 12),
    currency: to.currency,
  };
  return { impact, moving: moving.size, skipped: [...skipped].map(([reason, orgs]) => ({ reason, orgs })) };
}

import {
  describeUpgrades,
  formatAmount,
  formatTier,
  formatValue,
  type Limit,
  type Need,
  satisfies,
} from "@/lib/catalog";
import { isSuspended } from "@/lib/catalog/suspension";
import { env } from "@/lib/env";
import { problem } from "@/lib/http/problem";
import { type CheckContext, capabilityOf, remainingOf, resolvedValueOf, toIso } from "./evaluate";
import { offersTo } from "./offers";
import type { Problem } from "./types";
import { isNearLimit } from "./warning";

// A refusal is the Problem that a check gives when it says no.

/** Null unless the org is suspended. It has no upgrade link, since no plan would help. */
export function suspensionRefusal(context: CheckContext, capability: string | null): Problem | null {
  return isSuspended(context.snapshot.values)
    ? problem("not_entitled", "This org is suspended. Contact support.", { capability })
    : null;
}

function upgradeFields(context: CheckContext, key: string, need: Need) {
  const { plan } = offersTo(context, key, need);
  return {
    capability: key,
    prompt: capabilityOf(context, key).prompt,
    upgradeUrl: plan ? `${env().APP_URL}/billing?plan=${plan.key}&org=${context.orgId}` : null,
  };
}

/** Null if the org has the gate, or at least the tier. */
export function gateRefusal(context: CheckContext, key: string, tier?: string): Problem | null {
  const capability = capabilityOf(context, key, tier === undefined ? ["gate"] : ["tier"]);
  if (satisfies(capability, resolvedValueOf(context, key).value, tier ?? true)) return null;
  const name = tier ? `${capability.name} (${formatTier(tier)})` : capability.name;
  return (
    suspensionRefusal(context, key) ??
    problem(
      "not_entitled",
      `${name} is not included in your plan.`,
      upgradeFields(context, key, tier ?? true),
    )
  );
}

/** Null if one request may hold this many. */
export function sizeRefusal(context: CheckContext, key: string, amount: number): Problem | null {
  const capability = capabilityOf(context, key, ["per_request"]);
  const { value } = resolvedValueOf(context, key);
  if (typeof value !== "number" || amount <= value) return null;
  const [asked, allowed] = [amount, value].map((units) => formatAmount(capability, units));
  return problem(
    "limit_reached",
    `${capability.name}: this request has ${asked}, and your limit is ${allowed}.`,
    {
      ...upgradeFields(context, key, amount),
      limit: value,
    },
  );
}

/** For a meter or a count that has no room for `amount` more. */
export function limitRefusal(
  context: CheckContext,
  key: string,
  request: { used: number; amount: number; limit: Limit },
) {
  const { used, amount, limit } = request;
  const capability = capabilityOf(context, key);
  const beyond = context.snapshot.beyond[key] ?? 0;
  const ceiling = limit === "unlimited" ? limit : limit + beyond;
  const [has, allowed, asked] = [used, ceiling, amount].map((units) => formatAmount(capability, units));
  const counting = beyond > 0 ? ", counting packs and pay-as-you-go" : "";
  const need = used + amount - (context.snapshot.funding[key] ?? 0);
  // The message names only add-ons and packs. A better plan is offered in `upgradeUrl`.
  const { addon, pack } = offersTo(context, key, need);
  const extras = describeUpgrades({ addon, pack }, context.catalog.currency);
  const more = amount > 1 ? `, and this needs ${asked} more` : "";
  return (
    suspensionRefusal(context, key) ??
    problem(
      "limit_reached",
      [`${capability.name}: you have used ${has} of ${allowed}${counting}${more}.`, ...extras].join(" "),
      {
        ...upgradeFields(context, key, need),
        limit,
        used,
        remaining: remainingOf(limit, used - beyond),
        resetsAt: toIso(context.snapshot.periods[key]?.end),
      },
    )
  );
}

export function rateRefusal(context: CheckContext, key: string, rate: { limit: number; resetsAt: number }) {
  const { limit, resetsAt } = rate;
  const capability = capabilityOf(context, key);
  return problem("rate_limited", `${capability.name}: your limit is ${formatValue(capability, limit)}.`, {
    ...upgradeFields(context, key, limit + 1),
    limit,
    used: limit,
    remaining: 0,
    resetsAt: toIso(resetsAt),
  });
}

/** Null until a meter is near its limit. The text goes into a header, so it has the key and not the display name. */
export function usageWarning(context: CheckContext, key: string, used: number): string | null {
  const { value: limit, soft } = resolvedValueOf(context, key);
  if (typeof limit !== "number" || !isNearLimit(used, limit)) return null;
  if (soft) return `${key}: ${used} of ${limit} used${used > limit ? ", over the soft limit" : ""}`;
  const beyond = context.snapshot.beyond[key] ?? 0;
  return `${key}: ${used} of ${limit + beyond} used${beyond > 0 ? ", counting packs and pay-as-you-go" : ""}`;
}

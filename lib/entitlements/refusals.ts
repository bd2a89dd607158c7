import {
  describeUpgrades,
  formatAmount,
  formatTier,
  formatValue,
  type Limit,
  type Need,
  satisfies,
} from "@/lib/catalog";
import { env } from "@/lib/env";
import { problem } from "@/lib/http/problem";
import { capabilityOf, isSuspended, remainingOf, resolvedOf, type Standing, toIso } from "./evaluate";
import { offersTo } from "./offers";
import { type Problem, WARN_FROM } from "./types";

/** No plan would help, so it offers none. */
export function suspensionRefusal(standing: Standing, capability: string | null): Problem | null {
  return isSuspended(standing)
    ? problem("not_entitled", "This org is suspended. Contact support.", { capability })
    : null;
}

function offer(standing: Standing, key: string, need: Need) {
  const { plan } = offersTo(standing, key, need);
  return {
    capability: key,
    prompt: capabilityOf(standing, key).prompt,
    upgradeUrl: plan ? `${env().APP_URL}/billing?plan=${plan.key}&org=${standing.orgId}` : null,
  };
}

/** Null if the org has the gate, or at least the tier. */
export function gateRefusal(standing: Standing, key: string, tier?: string): Problem | null {
  const capability = capabilityOf(standing, key, tier === undefined ? ["gate"] : ["tier"]);
  if (satisfies(capability, resolvedOf(standing, key).value, tier ?? true)) return null;
  const name = tier ? `${capability.name} (${formatTier(tier)})` : capability.name;
  return (
    suspensionRefusal(standing, key) ??
    problem("not_entitled", `${name} is not included in your plan.`, offer(standing, key, tier ?? true))
  );
}

/** Null if one request may hold this many. */
export function sizeRefusal(standing: Standing, key: string, amount: number): Problem | null {
  const capability = capabilityOf(standing, key, ["per_request"]);
  const { value } = resolvedOf(standing, key);
  if (typeof value !== "number" || amount <= value) return null;
  const [asked, allowed] = [amount, value].map((units) => formatAmount(capability, units));
  return problem(
    "limit_reached",
    `${capability.name}: this request has ${asked}, and your limit is ${allowed}.`,
    {
      ...offer(standing, key, amount),
      limit: value,
    },
  );
}

/** For a meter or a count that has no room for `amount` more. */
export function limitRefusal(
  standing: Standing,
  key: string,
  ask: { used: number; amount: number; limit: Limit },
) {
  const { used, amount, limit } = ask;
  const capability = capabilityOf(standing, key);
  const beyond = standing.snapshot.beyond[key] ?? 0;
  const ceiling = limit === "unlimited" ? limit : limit + beyond;
  const [has, allowed, asked] = [used, ceiling, amount].map((units) => formatAmount(capability, units));
  const counting = beyond > 0 ? ", counting packs and pay-as-you-go" : "";
  const need = used + amount - (standing.snapshot.funding[key] ?? 0);
  // The plan has a field of its own, `upgradeUrl`.
  const { addon, pack } = offersTo(standing, key, need);
  const extras = describeUpgrades({ addon, pack }, standing.catalog.currency);
  const more = amount > 1 ? `, and this needs ${asked} more` : "";
  return (
    suspensionRefusal(standing, key) ??
    problem(
      "limit_reached",
      [`${capability.name}: you have used ${has} of ${allowed}${counting}${more}.`, ...extras].join(" "),
      {
        ...offer(standing, key, need),
        limit,
        used,
        remaining: remainingOf(limit, used - beyond),
        resetsAt: toIso(standing.snapshot.periods[key]?.end),
      },
    )
  );
}

export function rateRefusal(standing: Standing, key: string, rate: { limit: number; resetsAt: number }) {
  const { limit, resetsAt } = rate;
  const capability = capabilityOf(standing, key);
  return problem("rate_limited", `${capability.name}: your limit is ${formatValue(capability, limit)}.`, {
    ...offer(standing, key, limit + 1),
    limit,
    used: limit,
    remaining: 0,
    resetsAt: toIso(resetsAt),
  });
}

/** It goes into a header, so it holds only the key and numbers. */
export function usageWarning(standing: Standing, key: string, used: number): string | null {
  const { value: limit, soft } = resolvedOf(standing, key);
  if (typeof limit !== "number" || used < limit * WARN_FROM) return null;
  if (soft) return `${key}: ${used} of ${limit} used${used > limit ? ", over the soft limit" : ""}`;
  const beyond = standing.snapshot.beyond[key] ?? 0;
  return `${key}: ${used} of ${limit + beyond} used${beyond > 0 ? ", counting packs and pay-as-you-go" : ""}`;
}

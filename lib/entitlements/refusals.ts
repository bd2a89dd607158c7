import {
  describeUpgrades,
  formatAmount,
  formatTier,
  formatValue,
  type Limit,
  type Need,
  satisfies,
} from "@/lib/catalog";
import { unitsIn } from "@/lib/catalog/allowance";
import { isSuspended } from "@/lib/catalog/suspension";
import { env } from "@/lib/env";
import { problem } from "@/lib/http/problem";
import type { BudgetUse } from "@/lib/metering/budgets";
import { type CheckContext, capabilityOf, remainingOf, resolvedValueOf, toIso } from "./evaluate";
import { offersTo } from "./offers";
import type { Problem } from "./types";
import { isNearLimit } from "./warning";

// A refusal is the Problem that a check gives when it says no.

/** Null unless the org is suspended. It has no upgrade link, since no plan would help. */
export function suspensionRefusal(context: CheckContext, capability: string | null): Problem | null {
  return isSuspended(context.snapshot.values)
    ? problem("not_entitled", "This account is suspended. Contact support.", { capability })
    : null;
}

/** What a refusal says in place of a hidden capability's name and figures. */
const UNNAMED = {
  not_entitled: "This is not included in your plan.",
  limit_reached: "This would go over a limit of your plan.",
  rate_limited: "Too many requests. Wait a little and try again.",
};

type Refused = { code: keyof typeof UNNAMED; detail: string; need: Need } & Partial<
  Pick<Problem, "limit" | "used" | "remaining" | "resetsAt">
>;

/** Adds the capability, its prompt and the plan that meets the `need`. A hidden one keeps the fields that programs read. */
function refusal(context: CheckContext, key: string, { code, detail, need, ...figures }: Refused) {
  const { hidden, prompt } = capabilityOf(context, key);
  const { plan } = offersTo(context, key, need);
  return problem(code, hidden ? UNNAMED[code] : detail, {
    capability: key,
    prompt: hidden ? null : prompt,
    upgradeUrl: plan ? `${env().APP_URL}/billing?plan=${plan.key}&org=${context.orgId}` : null,
    ...figures,
  });
}

/** Null if the org has the gate, or at least the tier. */
export function gateRefusal(context: CheckContext, key: string, tier?: string): Problem | null {
  const capability = capabilityOf(context, key, tier === undefined ? ["gate"] : ["tier"]);
  if (satisfies(capability, resolvedValueOf(context, key).value, tier ?? true)) return null;
  const name = tier ? `${capability.name} (${formatTier(tier)})` : capability.name;
  return (
    suspensionRefusal(context, key) ??
    refusal(context, key, {
      code: "not_entitled",
      detail: `${name} is not included in your plan.`,
      need: tier ?? true,
    })
  );
}

/** Null if one request may hold this many. */
export function sizeRefusal(context: CheckContext, key: string, amount: number): Problem | null {
  const capability = capabilityOf(context, key, ["per_request"]);
  const { value } = resolvedValueOf(context, key);
  if (typeof value !== "number" || amount <= value) return null;
  const [asked, allowed] = [amount, value].map((units) => formatAmount(capability, units));
  const detail = `${capability.name}: this request has ${asked}, and your limit is ${allowed}.`;
  return refusal(context, key, { code: "limit_reached", detail, need: amount, limit: value });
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
  const need = used + amount - (context.snapshot.funding[key] ?? 0);
  // The message names only add-ons and packs. A better plan is offered in `upgradeUrl`.
  const { addon, pack } = offersTo(context, key, need);
  const { currency, tax } = context.catalog;
  const extras = describeUpgrades({ addon, pack }, currency, tax, context.snapshot.personal);
  const more = amount > 1 ? `, and this needs ${asked} more` : "";
  return (
    suspensionRefusal(context, key) ??
    refusal(context, key, {
      code: "limit_reached",
      detail: [
        `${capability.name}: you have used ${has} of ${allowed}${counting(context, key)}${more}.`,
        ...extras,
      ].join(" "),
      need,
      limit,
      used,
      remaining: remainingOf(limit, used - beyond),
      resetsAt: toIso(context.snapshot.periods[key]?.end),
    })
  );
}

/** Names what raises a meter's ceiling above its limit. */
function counting({ snapshot }: CheckContext, key: string) {
  const carried = unitsIn(snapshot.rollover[key]);
  if ((snapshot.beyond[key] ?? 0) > carried)
    return `, counting ${carried ? "rollover, " : ""}packs and pay-as-you-go`;
  return carried ? ", counting rollover" : "";
}

/** Null unless a member's or an API key's budget lacks room for `amount`. No plan would help, so it offers none. */
export function budgetRefusal(
  context: CheckContext,
  key: string,
  budget: BudgetUse | undefined,
  amount: number,
) {
  if (!budget || budget.used + amount <= budget.limit || isSuspended(context.snapshot.values)) return null;
  const { scope, limit, used } = budget;
  const capability = capabilityOf(context, key);
  const [has, allowed, asked] = [used, limit, amount].map((units) => formatAmount(capability, units));
  const whose = scope === "key" ? `this API key has used ${has} of its` : `you have used ${has} of your`;
  const more = amount > 1 ? `, and this needs ${asked} more` : "";
  const cause = capability.hidden
    ? "This would go over a budget."
    : `${capability.name}: ${whose} budget of ${allowed}${more}.`;
  return problem("budget_reached", context.snapshot.personal ? cause : `${cause} An admin can raise it.`, {
    capability: key,
    limit,
    used,
    remaining: remainingOf(limit, used),
    resetsAt: toIso(context.snapshot.periods[key]?.end),
  });
}

export function rateRefusal(context: CheckContext, key: string, rate: { limit: number; resetsAt: number }) {
  const { limit, resetsAt } = rate;
  const capability = capabilityOf(context, key);
  return refusal(context, key, {
    code: "rate_limited",
    detail: `${capability.name}: your limit is ${formatValue(capability, limit)}.`,
    need: limit + 1,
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
  return `${key}: ${used} of ${limit + beyond} used${counting(context, key)}`;
}

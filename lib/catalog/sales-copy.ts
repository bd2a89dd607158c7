import { isPerSeat, isSoft, rolloverOf } from "./allowance";
import { formatAmount, formatMoney, formatNumber, formatRollover, formatTier } from "./format";
import { limitOf } from "./plans";
import type { Capability, Cost, Meter, Value } from "./schema";

/** A name within a sentence: "Projects" is "projects", and "API calls" stays as it is. */
export const inSentence = (name: string) =>
  name.replace(/^\p{Lu}(?=\p{Ll})/u, (initial) => initial.toLowerCase());

/** "1 project", "10 projects" or "20 GB of storage". */
export function countOf(
  capability: Extract<Capability, { kind: "count" | "meter" }>,
  amount: number,
): string {
  const { name, unit, singular = name.replace(/s$/, "") } = capability;
  const noun = unit ? `of ${inSentence(name)}` : inSentence(amount === 1 ? singular : name);
  return `${formatAmount(capability, amount)} ${noun}`;
}

/**
 * A value as a plan's card sells it: "10 projects", "20 GB of storage", "1,000 API calls a month", "Email support".
 * Undefined for what is left to the comparison table: nothing at all, the lowest tier, rates and request sizes.
 */
export function sellingPoint(capability: Capability, value: Value): string | undefined {
  const noun = inSentence(capability.name);
  switch (capability.kind) {
    case "gate":
      return value === true ? capability.name : undefined;
    case "tier":
      return value === capability.tiers[0] ? undefined : `${formatTier(String(value))} ${noun}`;
    case "count":
    case "meter": {
      const limit = limitOf(value);
      if (limit === 0) return undefined;
      if (limit === "unlimited") return `Unlimited ${noun}`;
      return [
        countOf(capability, limit),
        "period" in capability && capability.period !== "never" && `a ${capability.period}`,
        isPerSeat(value) && "for each member",
        isSoft(value) && "(soft limit)",
      ]
        .filter(Boolean)
        .join(" ");
    }
    case "rate":
    case "per_request":
      return undefined;
  }
}

/** "Unused credits roll over for 1 month, up to 10,000", or undefined if nothing does. */
export function rolloverPoint(capability: Capability, value: Value): string | undefined {
  const rollover = rolloverOf(value);
  const verb = capability.name.endsWith("s") ? "roll" : "rolls";
  return (
    rollover &&
    `Unused ${inSentence(capability.name)} ${verb} over for ${formatRollover(capability, rollover)}`
  );
}

/** An action's key as a heading: "remove_background" is "Remove background". */
export const actionName = (action: string) =>
  action.charAt(0).toUpperCase() + action.slice(1).replaceAll("_", " ");

/** "10 credits", or "2 credits per 1,000 input tokens (1 if cached), 8 per 1,000 output tokens". */
export function describeCost(meter: Meter, cost: Cost): string {
  if (typeof cost === "number") return countOf(meter, cost);
  const { input, output, cachedInput, per } = cost;
  const tokens = (kind: string) =>
    per === 1 ? `per ${kind} token` : `per ${formatNumber(per)} ${kind} tokens`;
  const cached = cachedInput === undefined ? "" : ` (${formatAmount(meter, cachedInput)} if cached)`;
  return `${countOf(meter, input)} ${tokens("input")}${cached}, ${formatAmount(meter, output)} ${tokens("output")}`;
}

/** What a meter costs you: "$0.40 per 1,000 credits", or "$0.01 per credit". Undefined if it has no `unitCost`. */
export function describeUnitCost(meter: Meter, currency: string): string | undefined {
  if (!meter.unitCost) return undefined;
  const { price, per } = meter.unitCost;
  return `${formatMoney(price, currency)} per ${countOf(meter, per).replace(/^1 /, "")}`;
}

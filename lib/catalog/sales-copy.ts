import { formatAmount, formatTier } from "./format";
import { limitOf } from "./plans";
import type { Capability, Value } from "./schema";

/** A name within a sentence: "Projects" is "projects", and "API calls" stays as it is. */
export const inSentence = (name: string) =>
  name.replace(/^\p{Lu}(?=\p{Ll})/u, (initial) => initial.toLowerCase());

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
      const one = inSentence(capability.singular ?? capability.name.replace(/s$/, ""));
      return [
        formatAmount(capability, limit),
        capability.unit ? `of ${noun}` : limit === 1 ? one : noun,
        "period" in capability && capability.period !== "never" && `a ${capability.period}`,
        typeof value === "object" && value.soft && "(soft limit)",
      ]
        .filter(Boolean)
        .join(" ");
    }
    case "rate":
    case "per_request":
      return undefined;
  }
}

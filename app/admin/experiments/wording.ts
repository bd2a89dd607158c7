import { type Catalog, findCapability, findPlan } from "@/lib/catalog";
import type { Tables } from "@/lib/clients/database.types";

export const KINDS = { limit: "A limit", prompt: "An upgrade prompt", plans: "Which plans are offered" };

/** An experiment can outlive the plan or the capability that it names. */
export const planName = (catalog: Catalog, key: string) => findPlan(catalog, key)?.name ?? key;

export function subjectOf(
  experiment: Pick<Tables<"experiments">, "kind" | "plan" | "capability">,
  catalog: Catalog,
) {
  const { kind, plan, capability } = experiment;
  const what = capability
    ? `${findCapability(catalog, capability)?.name ?? capability} ${kind}`
    : "Plans offered";
  return `${what}, for orgs on ${planName(catalog, plan)}`;
}

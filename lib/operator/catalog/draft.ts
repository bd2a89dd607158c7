import {
  type Catalog,
  CatalogError,
  type Difference,
  diffCatalogs,
  findCapability,
  findPlan,
  isFree,
  type Mistake,
  newTerms,
  type Plan,
  parseCatalog,
  planValueSchema,
  pricesUnderMinimum,
} from "@/lib/catalog";
import { withoutRollover } from "@/lib/catalog/allowance";
import { db, rows } from "@/lib/clients/supabase";
import { impactOfPublishing } from "../impact";
import { countOrgs } from "../impact/catalog";
import { subscribedVersions } from "../versions";
import { lifetimeVersions } from "../versions/lifetime";
import type { Published } from "./history";

export type Draft = Awaited<ReturnType<typeof draftOf>>;

/**
 * Works out the catalog that publishing `wanted` would give, and its differences from `latest`. A removed plan that
 * still has subscribers or lifetime holders is kept as retired. Throws a CatalogError for a price under Stripe's
 * minimum, or for a plan in use that would change between a subscription and a lifetime plan. A draft with a
 * `currencyConflict` must not be published.
 */
export async function draftOf(wanted: Catalog, latest: Published | undefined) {
  const plans = { ...wanted.plans };
  for (const [key, plan] of Object.entries(latest?.catalog.plans ?? {})) {
    if (isFree(plan) || Object.hasOwn(plans, key)) continue;
    if (!(await hasSubscribers(key)) && !(await hasLifetimeHolders(key))) continue;
    plans[key] = { ...withValidEntitlements(wanted, plan), retired: true };
  }
  const catalog = parseCatalog({ ...wanted, plans });
  const mistakes = [
    ...pricesUnderMinimum(catalog, latest?.catalog),
    ...(latest ? await changedWhileHeld(catalog, latest.catalog) : []),
  ];
  if (mistakes.length > 0) throw new CatalogError(mistakes);
  const changesCurrency = latest && latest.catalog.currency !== catalog.currency;
  const currencyConflict = changesCurrency ? await conflictWithSubscribers(catalog.currency) : undefined;
  return { catalog, latest, differences: diffCatalogs(latest?.catalog, catalog), currencyConflict };
}

/** One key cannot be both, or a subscriber would seem to have the lifetime plan, and a holder the subscription. */
async function changedWhileHeld(catalog: Catalog, live: Catalog) {
  const mistakes: Mistake[] = [];
  for (const [key, { price }] of Object.entries(catalog.plans)) {
    const before = findPlan(live, key)?.price;
    if (!price || (before && Boolean(before.once) === Boolean(price.once))) continue;
    if (!(await (price.once ? hasSubscribers(key) : hasLifetimeHolders(key)))) continue;
    const [has, becomes] = price.once
      ? ["subscribers", "lifetime plan"]
      : ["lifetime holders", "subscription"];
    const message = `the plan has ${has}, so it cannot become a ${becomes}. Add a plan with another key`;
    mistakes.push({ path: `plans.${key}.price`, message });
  }
  return mistakes;
}

async function conflictWithSubscribers(currency: string) {
  const others = (await subscribedVersions()).filter(
    (each) => each.kind === "plan" && each.currency !== currency,
  );
  if (others.length === 0) return undefined;
  const orgs = countOrgs(others.reduce((sum, each) => sum + each.orgs, 0));
  const theirs = [...new Set(others.map((each) => each.currency.toUpperCase()))].join(" or ");
  return `The currency cannot change to ${currency.toUpperCase()} while there are subscribers in ${theirs} (${orgs}). A subscription keeps its currency, so they could not change plan, buy an add-on or be moved.`;
}

/** How publishing the draft would affect orgs. Null if no org's limits or price can change. */
export async function impactOfDraft({ catalog, latest, differences }: Draft) {
  if (!latest) return null;
  // These changes also affect an old version, or a retired plan, that has no value of its own for the capability.
  const setsValue = ({ path }: Difference) =>
    /^\w+\.\w+\.(entitlements|default|newSubscribersOnly)\b/.test(path);
  const changes = newTerms(latest.catalog, catalog).length > 0 || differences.some(setsValue);
  return changes ? impactOfPublishing(catalog, latest.catalog) : null;
}

/** The plan without its values and rates for capabilities that `catalog` has removed or redefined. */
export function withValidEntitlements(catalog: Catalog, plan: Plan): Plan {
  const values = Object.entries(plan.entitlements).flatMap(([key, value]) => {
    const capability = findCapability(catalog, key);
    if (!capability || !planValueSchema(capability, value).safeParse(value).success) return [];
    const neverResets = capability.kind === "meter" && capability.period === "never";
    return [[key, neverResets ? withoutRollover(value) : value] as const];
  });
  const rates = Object.entries(plan.overage ?? {}).filter(
    ([key]) => findCapability(catalog, key)?.kind === "meter",
  );
  const overage = rates.length > 0 ? Object.fromEntries(rates) : undefined;
  return { ...plan, entitlements: Object.fromEntries(values), overage };
}

/** Whether any org is on the plan, or has scheduled a change to it. */
async function hasSubscribers(plan: string) {
  const any = (column: string) => rows(db().from("subscriptions").select("org_id").eq(column, plan).limit(1));
  return (await Promise.all([any("plan"), any("next_change->>plan")])).flat().length > 0;
}

const hasLifetimeHolders = async (plan: string) => (await lifetimeVersions()).some(({ key }) => key === plan);

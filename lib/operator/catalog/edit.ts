import { z } from "zod";
import { publishCatalog } from "@/lib/billing/publish";
import {
  type Catalog,
  CatalogError,
  findCapability,
  findCost,
  findPlan,
  type Plan,
  parseCatalog,
  sortedPlans,
} from "@/lib/catalog";
import type { By } from "@/lib/clients/supabase";
import { ProblemError } from "@/lib/http/problem";
import { draftOf } from "./draft";
import { requirePublished } from "./history";
import { rolledBack } from "./rollback";

// These check only the shape. `parseCatalog` checks the values after the edit has been applied.
const key = z.string().max(100);
const fields = z.record(z.string(), z.unknown());

/** All that the console can do to the catalog. None of it adds, removes or redefines a capability or an action. */
export const catalogEdit = z.discriminatedUnion("type", [
  z.object({ type: z.enum(["plan", "new-plan"]), key, fields, changedValues: fields }),
  z.object({ type: z.literal("retire"), key, retired: z.boolean() }),
  z.object({ type: z.literal("addon"), key, price: fields }),
  z.object({ type: z.literal("prompt"), key, prompt: z.string() }),
  z.object({ type: z.literal("cost"), key, action: key, cost: z.union([z.number(), fields]) }),
  z.object({ type: z.literal("rollback"), version: z.int().min(1) }),
]);

export type CatalogEdit = z.output<typeof catalogEdit>;

/** An edit, and the version that its author was looking at. */
export type Proposal = { edit: CatalogEdit; base: number };

/** Applies an edit to the latest catalog. Throws if it has a mistake, or if `base` is not the latest version. */
export async function draftOfEdit({ edit, base }: Proposal) {
  const latest = await requirePublished();
  if (latest.version !== base) {
    const detail = `Version ${latest.version} has been published in the meantime. Start again from it.`;
    throw new ProblemError("conflict", detail);
  }
  try {
    const draft = await draftOf(parseCatalog(await applyEdit(latest.catalog, edit)), latest);
    if (draft.currencyConflict) throw new ProblemError("conflict", draft.currencyConflict);
    return draft;
  } catch (error) {
    if (error instanceof CatalogError) throw new ProblemError("invalid_request", error.message);
    throw error;
  }
}

export async function publishEdit(proposal: Proposal, by: By) {
  const { catalog, differences } = await draftOfEdit(proposal);
  if (differences.length === 0) throw new ProblemError("conflict", "That changes nothing.");
  return publishCatalog(catalog, by, proposal.base);
}

async function applyEdit(catalog: Catalog, edit: CatalogEdit): Promise<unknown> {
  if (edit.type === "rollback") return rolledBack(catalog, (await requirePublished(edit.version)).catalog);
  const { key } = edit;
  const within = (part: "plans" | "addons" | "capabilities", change: object, base = catalog) => {
    const isNew = edit.type === "new-plan";
    if (Object.hasOwn(base[part], key) === isNew)
      throw new ProblemError(
        "invalid_request",
        `"${key}" is ${isNew ? "already" : "not"} among the ${part}.`,
      );
    return { ...base, [part]: { ...base[part], [key]: { ...base[part][key], ...change } } };
  };
  const plan = findPlan(catalog, key);
  switch (edit.type) {
    case "retire": {
      // A plan that goes back on sale does not take the mark from the one that has it now.
      const taken =
        !edit.retired && sortedPlans(catalog).some((each) => each.recommended && each.key !== key);
      return within("plans", {
        retired: edit.retired || undefined,
        ...(taken && { recommended: undefined }),
      });
    }
    case "addon":
      return within("addons", { price: edit.price });
    case "prompt":
      return within("capabilities", { prompt: edit.prompt });
    case "cost": {
      const { meter, cost } = requireAction(catalog, key, edit.action);
      if (typeof cost !== typeof edit.cost) {
        const detail = "Only the pricing file can change an action between a flat cost and one by tokens.";
        throw new ProblemError("invalid_request", detail);
      }
      return within("capabilities", { costs: { ...meter.costs, [edit.action]: edit.cost } });
    }
    default: {
      const takesMark = edit.fields.recommended && !plan?.retired;
      const change = planChange(plan, edit.fields, edit.changedValues);
      return within("plans", change, takesMark ? withoutRecommended(catalog) : catalog);
    }
  }
}

/** Returns a meter, and what one of its actions costs. Throws if there is no such action. */
export function requireAction(catalog: Catalog, key: string, action: string) {
  const meter = findCapability(catalog, key);
  const cost = meter?.kind === "meter" && findCost(meter, action);
  if (!cost) throw new ProblemError("not_found", `"${action}" is not among the actions of "${key}".`);
  return { meter, cost };
}

type Fields = z.output<typeof fields>;

/** An edit that leaves out `contact` or `recommended` keeps it, and one that gives null or false removes it. */
function planChange(plan: Plan | undefined, given: Fields, changedValues: Fields) {
  const { name, description, price, trial, contact = plan?.contact, recommended = plan?.recommended } = given;
  const isSubscription = price && !Object(price).once;
  return {
    name,
    description,
    price,
    trial,
    contact: contact ?? undefined,
    recommended: recommended || undefined,
    entitlements: { ...plan?.entitlements, ...changedValues },
    // The form has no fields for these, and only a subscription can have them.
    ...(!isSubscription && { perSeat: undefined, overage: undefined }),
  };
}

function withoutRecommended(catalog: Catalog): Catalog {
  const plans = Object.entries(catalog.plans).map(([key, { recommended, ...plan }]) => [key, plan]);
  return { ...catalog, plans: Object.fromEntries(plans) };
}

import { z } from "zod";
import { publishCatalog } from "@/lib/billing/publish";
import { type Catalog, CatalogError, findCapability, findPlan, parseCatalog } from "@/lib/catalog";
import type { By } from "@/lib/clients/supabase";
import { ProblemError } from "@/lib/http/problem";
import { draftOf, withValidEntitlements } from "./draft";
import { requirePublished } from "./history";

// Only the outline: parseCatalog checks the values, once they are in their place.
const key = z.string().max(100);
const fields = z.record(z.string(), z.unknown());

/** All that the console can do to the catalog. None of it adds, removes or redefines a capability. */
export const catalogEdit = z.discriminatedUnion("type", [
  z.object({ type: z.enum(["plan", "new-plan"]), key, fields, changedValues: fields }),
  z.object({ type: z.literal("retire"), key, retired: z.boolean() }),
  z.object({ type: z.literal("addon"), key, price: fields }),
  z.object({ type: z.literal("prompt"), key, prompt: z.string() }),
  z.object({ type: z.literal("rollback"), version: z.int().min(1) }),
]);

export type CatalogEdit = z.output<typeof catalogEdit>;

/** An edit, and the version that its author was looking at. */
export type Proposal = { edit: CatalogEdit; base: number };

/** Throws if the edit has a mistake, or if another version has come since its base. */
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
  const within = (part: "plans" | "addons" | "capabilities", change: object) => {
    const isNew = edit.type === "new-plan";
    if (Object.hasOwn(catalog[part], key) === isNew)
      throw new ProblemError(
        "invalid_request",
        `"${key}" is ${isNew ? "already" : "not"} among the ${part}.`,
      );
    return { ...catalog, [part]: { ...catalog[part], [key]: { ...catalog[part][key], ...change } } };
  };
  switch (edit.type) {
    case "retire":
      return within("plans", { retired: edit.retired || undefined });
    case "addon":
      return within("addons", { price: edit.price });
    case "prompt":
      return within("capabilities", { prompt: edit.prompt });
    default: {
      const { name, description, price, trial } = edit.fields;
      const entitlements = { ...findPlan(catalog, key)?.entitlements, ...edit.changedValues };
      return within("plans", { name, description, price, trial, entitlements });
    }
  }
}

/** The old plans, add-ons, packs and prompts on today's capabilities. What the old version could not say stays as it is. */
function rolledBack(today: Catalog, old: Catalog): Catalog {
  const capabilities = mapValues(today.capabilities, (capability, key) => ({
    ...capability,
    prompt: findCapability(old, key)?.prompt ?? capability.prompt,
  }));
  const oldDefaults = mapValues(old.capabilities, (capability) => capability.default);
  const plans = mapValues(old.plans, (plan, key) => {
    const restored = withValidEntitlements(today, {
      ...plan,
      entitlements: { ...oldDefaults, ...plan.entitlements },
    });
    return { ...restored, entitlements: { ...findPlan(today, key)?.entitlements, ...restored.entitlements } };
  });
  return { ...old, capabilities, plans };
}

function mapValues<From, To>(record: Record<string, From>, map: (value: From, key: string) => To) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}

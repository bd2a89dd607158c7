import { publishCatalog } from "@/lib/billing/publish";
import { type Catalog, diffCatalogs, redefines, undoing } from "@/lib/catalog";
import type { By } from "@/lib/clients/supabase";
import { draftOf } from "./draft";
import { lastPushed, latestPublished } from "./history";

/**
 * What pushing this catalog would change. `undone` lists the console edits that it would undo, and `redefined` the
 * capabilities and actions that it would redefine. Either makes `pushCatalog` refuse unless it is given a flag.
 */
export async function planPush(wanted: Catalog) {
  const draft = await draftOf(wanted, await latestPublished());
  const consoleEdits = draft.latest ? diffCatalogs((await lastPushed())?.catalog, draft.latest.catalog) : [];
  return {
    ...draft,
    undone: undoing(consoleEdits, draft.differences),
    redefined: draft.differences.filter(redefines),
  };
}

/**
 * Publishes a catalog from a file, and returns `published` and its `differences`, or `refused`. `redefine` lets it
 * redefine a capability or an action.
 * `force` also lets it undo console edits. Neither lets it change the currency while there are subscribers.
 */
export async function pushCatalog(wanted: Catalog, by: By, { force = false, redefine = false } = {}) {
  const plan = await planPush(wanted);
  const undone = force ? [] : plan.undone;
  const redefined = force || redefine ? [] : plan.redefined;
  const { currencyConflict } = plan;
  if (currencyConflict || undone.length + redefined.length > 0)
    return { refused: { undone, redefined, currencyConflict } };
  const published = await publishCatalog(plan.catalog, by, plan.latest?.version ?? 0);
  return { published, differences: plan.differences };
}

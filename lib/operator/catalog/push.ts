import { publishCatalog } from "@/lib/billing/publish";
import { type Catalog, diffCatalogs, redefines, undoing } from "@/lib/catalog";
import type { By } from "@/lib/clients/supabase";
import { draftOf } from "./draft";
import { lastPushed, latestPublished } from "./history";

/** What a push of this file would change, and the differences that need leave. */
export async function planPush(wanted: Catalog) {
  const draft = await draftOf(wanted, await latestPublished());
  const consoleEdits = draft.latest ? diffCatalogs((await lastPushed())?.catalog, draft.latest.catalog) : [];
  return {
    ...draft,
    undone: undoing(consoleEdits, draft.differences),
    redefined: draft.differences.filter(redefines),
  };
}

/** `force` allows all but a change of currency under subscribers; `redefine` allows changing a capability, but not undoing a console edit. */
export async function pushCatalog(wanted: Catalog, by: By, { force = false, redefine = false } = {}) {
  const plan = await planPush(wanted);
  const undone = force ? [] : plan.undone;
  const redefined = force || redefine ? [] : plan.redefined;
  const { currencyConflict } = plan;
  if (currencyConflict || undone.length + redefined.length > 0)
    return { refused: { undone, redefined, currencyConflict } };
  return { published: await publishCatalog(plan.catalog, by, plan.latest?.version ?? 0) };
}

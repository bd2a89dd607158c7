import { readLiveSubscription } from "@/lib/billing/changes/live-subscription";
import { withSubscriptionLock } from "@/lib/billing/changes/lock";
import { paced } from "@/lib/billing/pace";
import type { Tables } from "@/lib/clients/database.types";
import { type By, db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { ProblemError } from "@/lib/http/problem";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { log } from "@/lib/runtime/log";
import { requireVersion } from "../versions";
import { type CallOffNotice, type MoveNotice, noticeOf } from "./notice";
import { reprice } from "./reprice";
import { undoReprice } from "./undo-reprice";

/** Two to read the subscription, two to change it and two to sync. */
const REQUESTS_PER_ORG = 6;

type Outcome = { outcome: Tables<"move_items">["state"]; why?: string; notice?: MoveNotice | CallOffNotice };

/** Moves the next org that is due, and returns whether there was one. Any number of runs can call it at once. */
export async function moveNextOrg(): Promise<boolean> {
  const [item] = await rows(db().rpc("claim_move_item"));
  if (!item) return false;
  const { move_id, org_id, tries } = item;
  const move = await rows(db().from("moves").select().eq("id", move_id).single());
  const by = { actor: move.called_off_by ?? move.actor, cause: `move:${move_id}` };
  const result = await paced(REQUESTS_PER_ORG, () => moveOrg(move, item, by)).catch(
    (error: unknown): Outcome => {
      log("warn", "Could not move an org", { moveId: move_id, orgId: org_id, error });
      return { outcome: "failed", why: error instanceof Error ? error.message : String(error) };
    },
  );
  await rows(db().rpc("finish_move_item", { move: move_id, org: org_id, try: tries, ...result, ...by }));
  sendEventsSoon(org_id);
  return true;
}

async function moveOrg(
  move: Tables<"moves">,
  { org_id, tries }: Tables<"move_items">,
  by: By,
): Promise<Outcome> {
  const [from, to, catalog] = await Promise.all([
    requireVersion(move.from_version_id),
    requireVersion(move.to_version_id),
    currentCatalog(),
  ]);
  const spec = { from, to, timing: move.timing };
  // This keeps out the owner's own changes meanwhile, and syncs the customer afterwards.
  return withSubscriptionLock(org_id, by, async () => {
    const live = await readLiveSubscription(org_id).catch((error: unknown) => {
      if (!(error instanceof ProblemError)) throw error;
    });
    if (!live) return { outcome: "skipped", why: "Its subscription has ended, or has custom terms." };
    if (move.called_off_by) {
      const undone = await undoReprice(live, spec, catalog);
      if (undone === "moved") return { outcome: "moved" };
      const notice = undone === "kept" ? { name: from.name } : undefined;
      return { outcome: "skipped", why: "The move was called off.", notice };
    }
    const done = await reprice(live, spec, tries > 1);
    return done.state === "skipped"
      ? { outcome: done.state, why: done.reason }
      : { outcome: done.state, notice: await noticeOf(spec, live, done.line, catalog) };
  });
}

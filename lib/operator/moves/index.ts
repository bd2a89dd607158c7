import { inngest } from "@/lib/clients/inngest";
import { readPage } from "@/lib/clients/paging";
import { type By, db, rows } from "@/lib/clients/supabase";
import { ProblemError } from "@/lib/http/problem";
import { log } from "@/lib/runtime/log";
import { reasonCannotMove, requireVersion, withCurrentNames } from "../versions";
import type { Timing } from "./skip-reasons";

export { describePendingMove, type PendingMove, pendingMoves } from "./pending";
export { previewMove } from "./preview";
export { moveNextOrg } from "./run";
export { TIMINGS, type Timing } from "./skip-reasons";

export const MOVE_REQUESTED = "tollgate/move.requested";

/**
 * Starts moving a version's current subscribers to another version, and returns the move's id. The `move-subscribers`
 * job does the work. Throws a conflict if the two versions are not compatible.
 */
export async function startMove(move: { from: number; to: number; timing: Timing }, by: By): Promise<number> {
  const [from, to] = await Promise.all([requireVersion(move.from), requireVersion(move.to)]);
  const reason = reasonCannotMove(from, to);
  if (reason) throw new ProblemError("conflict", reason);
  const id = await rows(
    db().rpc("start_move", { from_id: from.id, to_id: to.id, move_when: move.timing, ...by }),
  );
  await wakeJob();
  return id;
}

export async function retryMove(id: number, by: By) {
  await rows(db().rpc("retry_move", { move: id, ...by }));
  await wakeJob();
}

/** Stops a move. The job takes it out of each schedule that holds it, and tells those orgs. Orgs that have moved stay. */
export async function callOffMove(id: number, by: By) {
  await rows(db().rpc("call_off_move", { move: id, ...by }));
  await wakeJob();
}

/** Starts the job now. Best effort: its cron also finds the work. */
async function wakeJob() {
  await inngest
    .send({ name: MOVE_REQUESTED })
    .catch((error: unknown) => log("warn", "Could not wake the job that moves subscribers", { error }));
}

/** Newest first. */
export async function listMoves(page: number) {
  const query = db().from("moves").select().order("id", { ascending: false });
  const { items, more } = await readPage(query, page);
  const ids = items.flatMap((move) => [move.from_version_id, move.to_version_id]);
  const versions = await withCurrentNames(
    await rows(db().from("plan_versions").select("id, key, name, number").in("id", ids)),
  );
  const version = (id: number) => versions.find((each) => each.id === id);
  return {
    items: items.map((move) => ({
      ...move,
      from: version(move.from_version_id),
      to: version(move.to_version_id),
    })),
    more,
  };
}

/** How many orgs are in each state, and a page of them, with failures first. */
export async function moveProgress(id: number, page: number) {
  const [move] = await rows(db().from("moves").select().eq("id", id));
  if (!move) return undefined;
  const items = db()
    .from("move_items")
    .select("org_id, state, reason, applies_at, due_at, orgs (name)")
    .eq("move_id", id);
  const [from, to, counts, found] = await Promise.all([
    requireVersion(move.from_version_id),
    requireVersion(move.to_version_id),
    rows(db().rpc("move_progress", { move: id })),
    readPage(items.order("state").order("org_id"), page),
  ]);
  return { ...move, from, to, counts, ...found };
}

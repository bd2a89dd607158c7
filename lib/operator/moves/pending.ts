import { allRows } from "@/lib/clients/paging";
import { db } from "@/lib/clients/supabase";
import { countOrgs } from "../impact/catalog";
import { priceOf, requireVersion } from "../versions";

export type PendingMove = Awaited<ReturnType<typeof pendingMoves>>[number];

/** The moves that have yet to reach some orgs, or this org, oldest first. */
export async function pendingMoves(orgId?: string) {
  const moves = await allRows(db().rpc("pending_moves", { only_org: orgId }).order("id"));
  return Promise.all(
    moves.map(async (move) => ({
      ...move,
      from: await requireVersion(move.from_version_id),
      to: await requireVersion(move.to_version_id),
    })),
  );
}

/** "2 orgs will move from Pro v1 ($49 / month) to v2 ($59 / month) at renewal, starting on 2027-05-01." */
export function describePendingMove({ from, to, timing, orgs, first_at, called_off }: PendingMove) {
  const route = `from ${from.name} v${from.number} (${priceOf(from)}) to v${to.number} (${priceOf(to)})`;
  if (called_off) return `The move ${route} is being called off, with ${countOrgs(orgs)} to go.`;
  const starting = first_at ? `, starting on ${new Date(first_at).toISOString().slice(0, 10)}` : "";
  return `${countOrgs(orgs)} will move ${route} ${timing === "now" ? "shortly" : `at renewal${starting}`}.`;
}

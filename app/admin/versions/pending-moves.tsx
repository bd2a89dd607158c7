import { ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { describePendingMove, pendingMoves } from "@/lib/operator/moves";

/** A notice for each move that has yet to reach some orgs, or this org. */
export async function PendingMoves({ orgId }: { orgId?: string }) {
  return (await pendingMoves(orgId)).map((move) => (
    <Notice
      key={move.id}
      tone="warning"
      title={describePendingMove(move)}
      action={
        <ButtonLink href={`/admin/versions/moves/${move.id}`} prefetch={false} variant="outline" size="sm">
          Open the move
        </ButtonLink>
      }
    >
      {!move.called_off && "It goes ahead whatever is published or rolled back, unless you call it off."}
    </Notice>
  ));
}

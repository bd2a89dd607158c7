import { Notice } from "@/components/ui/notice";
import { currentSubscription, topUpsOf } from "@/lib/billing";
import { hasRole, type Member, type Role } from "@/lib/entitlements";
import { listInvitations } from "@/lib/orgs/invitations";
import { SeatAllowance } from "./seat-allowance";

const ADDRESSES_SHOWN = 5;

export type CardAndInvitations = Awaited<ReturnType<typeof readCardAndInvitations>>;

/** Whether the org has a card on file, and its pending invitations. A plain member is shown neither. */
export async function readCardAndInvitations({ db, org, role }: Member) {
  if (!hasRole(role, "admin")) return { hasCard: false, invitations: [] };
  const [subscription, topUps, invitations] = await Promise.all([
    currentSubscription(db, org.id),
    topUpsOf(org.id),
    listInvitations(org.id),
  ]);
  return { hasCard: Boolean(subscription?.has_card) || topUps.some(({ card }) => card), invitations };
}

type Props = CardAndInvitations & {
  of: { id: string; role: Role };
  /** Whether `of` is the signed-in user. */
  you?: boolean;
  change: "leave" | "hand over" | "demote";
};

/** For a dialog: what else happens when someone leaves an org or gives up a role. */
export function Consequences({ hasCard, invitations, of, you, change }: Props) {
  const [they, theirs] = you ? ["you", "yours"] : ["they", "theirs"];
  const withdrawn = invitations
    .filter(({ invited_by, role }) => invited_by === of.id && (change !== "hand over" || role === "owner"))
    .map(({ email }) => email);
  const more = withdrawn.length - ADDRESSES_SHOWN;
  return (
    <>
      {change === "leave" && <SeatAllowance change="leave" />}
      {hasCard && of.role === "owner" && (
        <Notice tone="warning" title={`The card on file keeps paying, even if it is ${theirs}`}>
          Only an owner can replace it, on the billing page. Once {they} are no longer an owner, billing mail
          that went to {you ? "you" : "them"} goes to {change === "hand over" ? "the new" : "another"} owner.
        </Notice>
      )}
      {withdrawn.length > 0 && (
        <Notice
          tone="warning"
          title={
            change === "demote"
              ? `A lower role withdraws the invitations that ${they} could no longer send`
              : `This withdraws invitations that ${they} sent`
          }
        >
          Pending: {withdrawn.slice(0, ADDRESSES_SHOWN).join(", ")}
          {more > 0 && ` and ${more} more`}. To keep one, have another{" "}
          {change === "hand over" ? "owner" : "admin or owner"} send it again.
        </Notice>
      )}
    </>
  );
}

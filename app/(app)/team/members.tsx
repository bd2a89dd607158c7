import { ReadOnlyBadge } from "@/components/entitlements/read-only-badge";
import { FormDialog } from "@/components/forms/form-dialog";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { hasRole, type Member, type Role } from "@/lib/entitlements";
import { listMembers } from "@/lib/orgs/members";
import { changeRole, handOverOrg, removeTeammate } from "./actions";
import { type CardAndInvitations, Consequences, readCardAndInvitations } from "./consequences";
import { Person } from "./person";
import { ROLE_NAMES, RoleField } from "./role-field";

export async function Members({ member, query }: { member: Member; query: Query }) {
  const { org, user, role } = member;
  const [{ items: team, more }, cardAndInvitations] = await Promise.all([
    listMembers(org.id, pageNumber(query)),
    readCardAndInvitations(member),
  ]);
  return (
    <Card>
      <CardHeader title="Members">{team.length > 0 ? "Oldest first." : "There are no more."}</CardHeader>
      <ul aria-label="Members" className="mt-4">
        {team.map((teammate) => (
          <Person
            key={teammate.id}
            email={teammate.email}
            badges={
              <>
                {teammate.id === user.id && <Badge tone="accent">You</Badge>}
                {teammate.readOnly && <ReadOnlyBadge />}
              </>
            }
            detail={
              <>
                {ROLE_NAMES[teammate.role]} · joined{" "}
                <LocalTime at={teammate.joinedAt} timeZone={org.timeZone} />
              </>
            }
          >
            {hasRole(role, "admin") && hasRole(role, teammate.role) && (
              <Manage member={member} teammate={teammate} cardAndInvitations={cardAndInvitations} />
            )}
          </Person>
        ))}
      </ul>
      <Pages query={query} more={more} />
    </Card>
  );
}

type ManageProps = {
  member: Member;
  teammate: { id: string; email: string; role: Role };
  cardAndInvitations: CardAndInvitations;
};

function Manage({ member: { org, user, role }, teammate, cardAndInvitations }: ManageProps) {
  const { id, email } = teammate;
  const values = { orgId: org.id, memberId: id };
  const button = (label: string) => (
    <Button variant="outline" size="sm" aria-label={`${label}: ${email}`}>
      {label}
    </Button>
  );
  return (
    <>
      <FormDialog
        trigger={button("Change role")}
        title="Change role"
        description={`What ${email} may do in ${org.name}.`}
        action={changeRole}
        values={values}
        submit="Save"
      >
        <RoleField upTo={role} current={teammate.role} />
        <Consequences {...cardAndInvitations} of={teammate} you={id === user.id} change="demote" />
      </FormDialog>
      {id !== user.id && role === "owner" && (
        <FormDialog
          trigger={button("Hand over")}
          title={`Hand ${org.name} over?`}
          description={`${email} becomes an owner, and you become an admin. Only an owner can undo this.`}
          action={handOverOrg}
          values={values}
          submit="Hand over"
          destructive
        >
          <Consequences {...cardAndInvitations} of={{ id: user.id, role }} you change="hand over" />
        </FormDialog>
      )}
      {id !== user.id && (
        <FormDialog
          trigger={button("Remove")}
          title={`Remove ${email}?`}
          description="They lose access at once, and someone else can take their seat. What they made stays, API keys too."
          action={removeTeammate}
          values={values}
          submit="Remove member"
          destructive
        >
          <Consequences {...cardAndInvitations} of={teammate} change="leave" />
        </FormDialog>
      )}
    </>
  );
}

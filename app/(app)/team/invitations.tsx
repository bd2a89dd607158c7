import { FormDialog } from "@/components/forms/form-dialog";
import { Button } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { hasRole, type Member } from "@/lib/entitlements";
import { invitationsPage } from "@/lib/orgs/invitations";
import { inviteTeammate, removeInvitation } from "./actions";
import { Person } from "./person";
import { ROLE_NAMES } from "./role-field";

export async function Invitations({ member, query }: { member: Member; query: Query }) {
  const { id: orgId, timeZone } = member.org;
  const page = pageNumber(query, "invitations");
  const { items: invitations, more } = await invitationsPage(orgId, page);
  if (invitations.length === 0 && page === 1) return null;

  return (
    <Card>
      <CardHeader title="Pending invitations">
        {invitations.length > 0
          ? "Each holds a seat until it is accepted, withdrawn or expires."
          : "There are no more."}
      </CardHeader>
      <ul aria-label="Pending invitations" className="mt-4">
        {invitations.map(({ id, email, role, expires_at }) => (
          <Person
            key={id}
            email={email}
            detail={
              <>
                {ROLE_NAMES[role]} · expires <LocalTime at={expires_at} timeZone={timeZone} to="minute" />
              </>
            }
          >
            {hasRole(member.role, role) && (
              <>
                <FormDialog
                  trigger={
                    <Button variant="outline" size="sm" aria-label={`Send again: ${email}`}>
                      Send again
                    </Button>
                  }
                  title="Send the invitation again?"
                  description={`${email} gets a new link, and the old one stops working.`}
                  action={inviteTeammate}
                  values={{ orgId, email, role }}
                  submit="Send invitation"
                />
                <FormDialog
                  trigger={
                    <Button variant="outline" size="sm" aria-label={`Withdraw: ${email}`}>
                      Withdraw
                    </Button>
                  }
                  title="Withdraw the invitation?"
                  description={`The link that ${email} got stops working, and its seat is free.`}
                  action={removeInvitation}
                  values={{ orgId, invitationId: id }}
                  submit="Withdraw invitation"
                  destructive
                />
              </>
            )}
          </Person>
        ))}
      </ul>
      <Pages query={query} name="invitations" more={more} />
    </Card>
  );
}

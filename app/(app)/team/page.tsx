import { UserPlus } from "lucide-react";
import { notFound } from "next/navigation";
import { UpgradePrompt } from "@/components/entitlements/upgrade-prompt";
import { UsageMeter } from "@/components/entitlements/usage-meter";
import { Field } from "@/components/forms/field";
import { FormDialog } from "@/components/forms/form-dialog";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { PageHeader } from "@/components/ui/page-header";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { hasRole, requireMember } from "@/lib/entitlements";
import { teamsAreOffered } from "@/lib/orgs/personal";
import { inviteTeammate } from "./actions";
import { Invitations } from "./invitations";
import { Members } from "./members";
import { RoleField } from "./role-field";
import { SeatAllowance } from "./seat-allowance";

const TITLE = "Team";

// A page keeps its title even when it is not found.
export const generateMetadata = async () => ((await requireMember()).org.personal ? {} : { title: TITLE });

export default async function TeamPage({ searchParams }: PageProps<"/team">) {
  const query = await searchParams;
  const member = await requireLinkedMember("/team", query);
  const { org, role } = member;
  if (org.personal) notFound();
  const mayManage = hasRole(role, "admin");

  return (
    <>
      <PageHeader
        title={TITLE}
        action={
          mayManage &&
          teamsAreOffered() && (
            <FormDialog
              trigger={
                <Button>
                  <UserPlus /> Invite
                </Button>
              }
              title={`Invite to ${org.name}`}
              description="They get a link by mail. The invitation holds a seat from now on."
              action={inviteTeammate}
              values={{ orgId: org.id }}
              submit="Send invitation"
            >
              <Field name="email" label="Email" type="email" autoComplete="off" maxLength={254} required />
              <RoleField upTo={role} />
              <SeatAllowance change="join" />
            </FormDialog>
          )
        }
      >
        The people in {org.name}. {!mayManage && "Only an admin or an owner can invite or remove them."}
      </PageHeader>
      <UpgradePrompt capability="seats" />
      <Card className="p-5 empty:hidden">
        <UsageMeter capability="seats" />
      </Card>
      {mayManage && <Invitations member={member} query={query} />}
      <Members member={member} query={query} />
    </>
  );
}

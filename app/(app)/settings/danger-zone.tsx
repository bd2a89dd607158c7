import { Field } from "@/components/forms/field";
import { FormDialog } from "@/components/forms/form-dialog";
import { Button } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import type { Member } from "@/lib/entitlements";
import { Consequences, readCardAndInvitations } from "../team/consequences";
import { leaveOrg, removeOrg } from "./actions";

export async function DangerZone({ member }: { member: Member }) {
  const { org, user, role } = member;
  const cardAndInvitations = await readCardAndInvitations(member);
  const values = { orgId: org.id };
  return (
    <>
      <Card className="max-w-2xl pb-5">
        <CardHeader
          title="Leave this organization"
          action={
            <FormDialog
              trigger={<Button variant="outline">Leave</Button>}
              title={`Leave ${org.name}?`}
              description="You lose access at once, and need a new invitation to come back."
              action={leaveOrg}
              values={values}
              submit="Leave organization"
              destructive
            >
              <Consequences {...cardAndInvitations} of={{ id: user.id, role }} you change="leave" />
            </FormDialog>
          }
        >
          What you made stays. {role === "owner" && "The last owner must hand it over first."}
        </CardHeader>
      </Card>
      {role === "owner" && (
        <Card className="max-w-2xl border-danger/30 pb-5">
          <CardHeader
            title="Delete this organization"
            action={
              <FormDialog
                trigger={<Button variant="danger">Delete</Button>}
                title={`Delete ${org.name}?`}
                description="Any plan that it has bought ends at once, with no refund. Its data is deleted, and everyone loses access. This cannot be undone."
                action={removeOrg}
                values={values}
                submit="Delete organization"
                destructive
              >
                <Notice title="What is kept">
                  Its audit log, which only our support can read, without the addresses of the people it
                  invited. Its invoices and billing details stay with Stripe. Members keep their own accounts.
                </Notice>
                <Field
                  name="confirmation"
                  label="Type the organization's name"
                  autoComplete="off"
                  maxLength={200}
                  required
                />
              </FormDialog>
            }
          >
            Cancels its subscription at once, and deletes its data for everyone.
          </CardHeader>
        </Card>
      )}
    </>
  );
}

import { Field } from "@/components/forms/field";
import { FormDialog } from "@/components/forms/form-dialog";
import { Button } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { settings } from "@/lib/runtime/settings";
import { removeAccount, signOutEverywhere } from "./actions";

/** `personal`: they have a personal org. `teams`: they are in a team, or could be. */
export function DangerZone({ personal, teams }: { personal: boolean; teams: boolean }) {
  const signOut = (
    <FormDialog
      trigger={<Button variant="outline">Sign out everywhere</Button>}
      title="Sign out everywhere?"
      description="Every device is signed out, this one too."
      action={signOutEverywhere}
      submit="Sign out"
    />
  );
  const remove = (
    <FormDialog
      trigger={<Button variant="danger">Delete</Button>}
      title="Delete your account?"
      description={
        <>
          {personal &&
            "Any plan that you bought for yourself ends at once with no refund, and your data is deleted. "}
          {teams &&
            "You leave every organization at once, and pending invitations from you or to you are withdrawn. "}
          This cannot be undone.
        </>
      }
      action={removeAccount}
      submit="Delete account"
      destructive
    >
      <Notice title="What is kept">
        Your address is erased from our records. Audit logs keep what you did, as “a deleted account”.
        Invoices and billing details stay with Stripe. We may keep a one-way hash of your address, to limit
        how often the free plan is started.
      </Notice>
      {teams && (
        <Notice tone="warning" title="Does your card pay for an organization?">
          It goes on being charged until an owner replaces it. Do that on the billing page first.
        </Notice>
      )}
      <Field name="confirmation" label="Type your address" autoComplete="off" maxLength={254} required />
    </FormDialog>
  );
  return (
    <>
      <Card className="pb-5">
        <CardHeader title="Devices" action={signOut}>
          Lost one, or left one signed in? {settings().api && "API keys keep working."}
        </CardHeader>
      </Card>
      <Card className="border-danger/30 pb-5">
        <CardHeader title="Delete your account" action={remove}>
          {personal && "Cancels your subscription and deletes your data. "}
          {teams &&
            "What you made in an organization stays there. If you are its only owner, hand it over or delete it first."}
        </CardHeader>
      </Card>
    </>
  );
}

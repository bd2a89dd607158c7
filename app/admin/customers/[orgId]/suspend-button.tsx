import { ReasonField } from "@/components/admin/reason-field";
import { FormDialog } from "@/components/forms/form-dialog";
import { Button } from "@/components/ui/button";
import { type Customer, suspensionOf } from "@/lib/operator/customers/customer";
import { setCustomerSuspended } from "../actions";

export async function SuspendButton({ customer: { id, name } }: { customer: Customer }) {
  const shown = await suspensionOf(id);
  const suspended = shown !== "";
  return (
    <FormDialog
      trigger={<Button variant="outline">{suspended ? "Lift suspension" : "Suspend"}</Button>}
      title={suspended ? `Lift the suspension of ${name}?` : `Suspend ${name}?`}
      description={
        suspended
          ? "The org gets back all that it had."
          : "Every check is refused until you lift it. Billing goes on, and nothing is deleted."
      }
      action={setCustomerSuspended}
      values={{ orgId: id, suspended: String(!suspended), shown }}
      submit={suspended ? "Lift" : "Suspend org"}
      destructive={!suspended}
    >
      <ReasonField />
    </FormDialog>
  );
}

import { Form } from "@/components/forms/form";
import { FormDialog } from "@/components/forms/form-dialog";
import { Submit } from "@/components/forms/submit";
import { Button } from "@/components/ui/button";
import { retryFailedOrgs, stopMove } from "../../actions";

type Props = { id: number; canRetry: boolean; canCallOff: boolean };

export function MoveActions({ id, canRetry, canCallOff }: Props) {
  const values = { id: String(id) };
  return (
    <div className="flex flex-wrap gap-2">
      {canRetry && (
        <Form action={retryFailedOrgs} values={values}>
          <Submit variant="outline">Retry failed orgs</Submit>
        </Form>
      )}
      {canCallOff && (
        <FormDialog
          trigger={<Button variant="outline">Call off</Button>}
          title="Call off this move?"
          description="Orgs that have not moved yet keep their terms, and those that were told of the move get a mail. Orgs that have already moved stay where they are."
          action={stopMove}
          values={values}
          submit="Call off the move"
          destructive
        />
      )}
    </div>
  );
}

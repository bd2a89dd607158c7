"use client";

import { useState } from "react";
import { Field } from "@/components/forms/field";
import { Form } from "@/components/forms/form";
import { FormDialog } from "@/components/forms/form-dialog";
import { Submit } from "@/components/forms/submit";
import { Button } from "@/components/ui/button";
import { Dialog, DialogButtons } from "@/components/ui/dialog";
import { saveBudget } from "./actions";

type Props = {
  whose: string;
  description: string;
  label: string;
  hint: string;
  /** The field's text. Empty if there is no budget yet. */
  typed: string;
  values: Record<string, string>;
};

export function BudgetDialog({ whose, description, ...form }: Props) {
  const [open, setOpen] = useState(false);
  const verb = form.typed ? "Change" : "Set";
  const isDefault = !form.values.subjectId;
  const noun = isDefault ? " default" : " budget";
  return (
    <Dialog
      open={open}
      onOpenChange={setOpen}
      trigger={
        <Button variant="outline" size="sm" aria-label={`${verb}${noun}: ${whose}`}>
          {verb}
          {isDefault && noun}
        </Button>
      }
      title={`${isDefault ? "Default budget" : "Budget"} for ${whose}`}
      description={description}
    >
      <BudgetForm {...form} onDone={() => setOpen(false)} />
    </Dialog>
  );
}

function BudgetForm({ onDone, ...props }: Omit<Props, "whose" | "description"> & { onDone: () => void }) {
  // The page refreshes itself under an open dialog. The form must still send the figure that it was opened with.
  const [{ label, hint, typed, values }] = useState(props);
  return (
    <Form action={saveBudget} values={values} onDone={onDone}>
      <Field name="limit" label={label} hint={hint} defaultValue={typed} maxLength={40} autoComplete="off" />
      <DialogButtons>
        <Submit>Save</Submit>
      </DialogButtons>
    </Form>
  );
}

/** For a former member or a revoked key, whose figure can no longer be changed. */
export function RemoveBudget({ whose, values }: Pick<Props, "whose" | "values">) {
  return (
    <FormDialog
      trigger={
        <Button variant="outline" size="sm" aria-label={`Remove budget: ${whose}`}>
          Remove
        </Button>
      }
      title="Remove this budget?"
      description={`It belongs to ${whose}.${values.scope === "member" ? " If they rejoin, the default applies." : ""}`}
      action={saveBudget}
      values={{ ...values, limit: "" }}
      submit="Remove budget"
      destructive
    />
  );
}

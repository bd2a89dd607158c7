"use client";

import { type ReactNode, useState } from "react";
import { Dialog, DialogButtons } from "@/components/ui/dialog";
import { Form, type FormAction } from "./form";
import { Submit } from "./submit";

type Props<Data> = {
  trigger: ReactNode;
  title: string;
  description: ReactNode;
  action: FormAction<Data>;
  values?: Record<string, string>;
  submit: string;
  destructive?: boolean;
  children?: ReactNode;
};

/**
 * A `Form` in a `Dialog`, to confirm an action. `submit` is the button's label, and `destructive` makes it
 * red. Its children are any fields. It closes when the action succeeds, and shows the error when it fails.
 */
export function FormDialog<Data>(props: Props<Data>) {
  const { action, values, submit, destructive, children, ...dialog } = props;
  const [open, setOpen] = useState(false);

  return (
    <Dialog open={open} onOpenChange={setOpen} {...dialog}>
      <Form action={action} values={values} onDone={() => setOpen(false)}>
        {children}
        <DialogButtons>
          <Submit variant={destructive ? "danger" : "primary"}>{submit}</Submit>
        </DialogButtons>
      </Form>
    </Dialog>
  );
}

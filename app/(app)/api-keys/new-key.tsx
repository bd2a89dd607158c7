"use client";

import { Plus } from "lucide-react";
import { useState } from "react";
import { Field } from "@/components/forms/field";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { Button } from "@/components/ui/button";
import { CopyBlock } from "@/components/ui/copy-block";
import { Dialog, DialogButtons, DialogClose } from "@/components/ui/dialog";
import { addKey } from "./actions";

type Props = { orgId: string; appUrl: string };

/** The secret lives only in this dialog's state. The server keeps its hash. */
export function NewKey({ orgId, appUrl }: Props) {
  const [secret, setSecret] = useState<string>();
  return (
    <Dialog
      trigger={
        <Button>
          <Plus /> New API key
        </Button>
      }
      title={secret ? "Copy your API key" : "New API key"}
      description={
        secret
          ? "It is shown only this once. Keep it as you would a password."
          : "Name it for where it will be used."
      }
      onOpenChange={() => setSecret(undefined)}
      ignoreOutsideClicks={Boolean(secret)}
    >
      {secret ? (
        <div className="grid grid-cols-1 gap-4">
          <CopyBlock label="API key">{secret}</CopyBlock>
          <CopyBlock label="Try it in a terminal">
            {`export API_KEY=${secret}\ncurl ${appUrl}/api/v1/ping \\\n  -H "Authorization: Bearer $API_KEY"`}
          </CopyBlock>
          <DialogClose asChild>
            <Button className="justify-self-end">Done</Button>
          </DialogClose>
        </div>
      ) : (
        <Form action={addKey} values={{ orgId }} onDone={(key) => setSecret(key.secret)}>
          <Field name="name" label="Key name" placeholder="Production server" maxLength={80} required />
          <DialogButtons>
            <Submit>Create key</Submit>
          </DialogButtons>
        </Form>
      )}
    </Dialog>
  );
}

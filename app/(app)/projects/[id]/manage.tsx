import { Field } from "@/components/forms/field";
import { FormDialog } from "@/components/forms/form-dialog";
import { Button } from "@/components/ui/button";
import type { Project } from "@/features/logbook/queries";
import { editProject, removeProject } from "../actions";

type Props = { orgId: string; project: Project; readOnly: boolean };

export function Manage({ orgId, project: { id, name }, readOnly }: Props) {
  return (
    <>
      <FormDialog
        trigger={
          <Button variant="outline" disabled={readOnly}>
            Rename
          </Button>
        }
        title="Rename project"
        description="Its address and its events stay the same."
        action={editProject}
        values={{ orgId, id }}
        submit="Save"
      >
        <Field name="name" label="Project name" defaultValue={name} maxLength={80} required />
      </FormDialog>
      <FormDialog
        trigger={<Button variant="outline">Delete</Button>}
        title={`Delete ${name}?`}
        description="All of its events are deleted with it. This cannot be undone. A large project takes a few minutes to free its storage."
        action={removeProject}
        values={{ orgId, id }}
        submit="Delete project"
        destructive
      />
    </>
  );
}

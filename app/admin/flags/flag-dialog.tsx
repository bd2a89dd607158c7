import { Field, SelectField } from "@/components/forms/field";
import { FormDialog } from "@/components/forms/form-dialog";
import { Button } from "@/components/ui/button";
import type { Tables } from "@/lib/clients/database.types";
import { FLAG_MODES, revisionOf } from "@/lib/operator/flags";
import { createFlag, editFlag } from "./actions";

export const MODES = { off: "Off", listed: "Listed orgs", percentage: "Percentage", on: "On" };

/** Edits the flag, or without one creates one. */
export function FlagDialog({ flag }: { flag?: Tables<"flags"> }) {
  return (
    <FormDialog
      trigger={
        flag ? (
          <Button variant="outline" size="sm" aria-label={`Edit ${flag.key}`}>
            Edit
          </Button>
        ) : (
          <Button>New flag</Button>
        )
      }
      title={flag ? `Edit ${flag.key}` : "New flag"}
      description="A change reaches checks within 30 seconds."
      action={flag ? editFlag : createFlag}
      values={flag ? { key: flag.key, revision: revisionOf(flag) } : {}}
      submit={flag ? "Save flag" : "Create flag"}
    >
      {!flag && <Field name="key" label="Key" hint="What your code asks for." required maxLength={40} />}
      <Field name="description" label="Description" defaultValue={flag?.description} maxLength={200} />
      <div className="grid grid-cols-2 items-start gap-4">
        <SelectField name="mode" label="Mode" defaultValue={flag?.mode}>
          {FLAG_MODES.map((mode) => (
            <option key={mode} value={mode}>
              {MODES[mode]}
            </option>
          ))}
        </SelectField>
        <Field
          name="percentage"
          label="Percentage"
          type="number"
          min={0}
          max={100}
          defaultValue={flag?.percentage ?? 0}
        />
      </div>
      <Field
        name="orgIds"
        label="Listed orgs"
        hint="Org ids, with commas between them. They have the feature in every mode but Off."
        defaultValue={flag?.org_ids.join(", ")}
      />
    </FormDialog>
  );
}

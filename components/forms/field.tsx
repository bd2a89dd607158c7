"use client";

import { type ComponentProps, type ReactNode, useId } from "react";
import { useFormState } from "./form";

const CONTROL =
  "h-10 w-full rounded-lg border border-input bg-surface px-3 text-base shadow-xs outline-offset-0 placeholder:text-subtle/70 disabled:opacity-60 aria-invalid:border-danger sm:text-sm";

type Labelling = { name: string; label: string; hint?: ReactNode };

/**
 * A labelled `<input>`. Inside a `Form`, it shows the action's error for the field of this `name` in place of
 * `hint`.
 */
export function Field({ label, hint, ...props }: Labelling & ComponentProps<"input">) {
  return (
    <Labelled name={props.name} label={label} hint={hint}>
      {(control) => <input {...control} {...props} />}
    </Labelled>
  );
}

/** A labelled `<select>`, whose children are its options. It shows errors as `Field` does. */
export function SelectField({ label, hint, ...props }: Labelling & ComponentProps<"select">) {
  return (
    <Labelled name={props.name} label={label} hint={hint}>
      {(control) => <select {...control} {...props} />}
    </Labelled>
  );
}

type Control = { id: string; className: string; "aria-invalid": boolean; "aria-describedby"?: string };

function Labelled({
  name,
  label,
  hint,
  children,
}: Labelling & { children: (control: Control) => ReactNode }) {
  const id = useId();
  const { problem } = useFormState();
  const error = problem?.field === name ? problem.detail : undefined;
  const noteId = error || hint ? `${id}-note` : undefined;
  return (
    <div className="grid grid-cols-1 gap-1.5 text-sm">
      <label htmlFor={id} className="font-medium">
        {label}
      </label>
      {children({ id, className: CONTROL, "aria-invalid": Boolean(error), "aria-describedby": noteId })}
      {noteId && (
        <p id={noteId} role={error && "alert"} className={error ? "text-danger" : "text-subtle"}>
          {error ?? hint}
        </p>
      )}
    </div>
  );
}

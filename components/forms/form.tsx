"use client";

import {
  type ComponentProps,
  createContext,
  type ReactNode,
  startTransition,
  use,
  useActionState,
  useEffect,
  useEffectEvent,
  useRef,
} from "react";
import { ProblemNotice } from "@/components/entitlements/problem-notice";
import { cn } from "@/components/ui/cn";
import type { ActionResult, Problem } from "@/lib/entitlements/types";
import { sendForm } from "./send-form";
import { useSignedInAs } from "./signed-in-as";

/** A Server Action made by `guardAction` or one of its siblings. */
export type FormAction<Data> = (previous: unknown, form: FormData) => Promise<ActionResult<Data>>;

const FormState = createContext<{ pending: boolean; problem?: Problem }>({ pending: false });

/** The state of the enclosing `Form`: whether its action is `pending`, and the `problem` that it last returned. */
export const useFormState = () => use(FormState);

type Props<Data> = Omit<ComponentProps<"form">, "action" | "hidden"> & {
  action: FormAction<Data>;
  /** Sent as hidden fields. A guarded action needs at least `orgId`. */
  values?: Record<string, string>;
  /** Shown above the fields once the action has succeeded. */
  done?: ReactNode;
  onDone?: (data: Data) => void;
  /** Empties the fields once the action has succeeded, as for a password. */
  resetOnSuccess?: boolean;
  /** @deprecated Use `resetOnSuccess`. */
  forget?: boolean;
};

/**
 * A form that posts to a guarded action. If the action refuses, the form shows why and keeps what was typed.
 *
 * @example
 * <Form action={addBoard} values={{ orgId }}>
 *   <Field name="name" label="Name" required />
 *   <Submit>Add</Submit>
 * </Form>
 */
export function Form<Data>({
  action,
  values = {},
  done,
  onDone,
  forget,
  resetOnSuccess = forget,
  className,
  children,
  ...props
}: Props<Data>) {
  // Until the page's scripts have loaded, the browser posts the form itself, and that needs the bare action.
  const [posted, post] = useActionState<ActionResult<Data> | null, FormData>(action, null);
  const [sent, submit, pending] = useActionState<ActionResult<Data> | null, FormData>(
    (previous, fields) => sendForm(() => action(previous, fields)),
    null,
  );
  const result = sent ?? posted;
  const userId = useSignedInAs();
  const form = useRef<HTMLFormElement>(null);
  const problem = result?.ok === false ? result.problem : undefined;

  const onResult = useEffectEvent((settled: ActionResult<Data>) => {
    if (settled.ok && resetOnSuccess) form.current?.reset();
    if (settled.ok) onDone?.(settled.data);
    else form.current?.querySelector<HTMLElement>("[aria-invalid=true]")?.focus();
  });
  useEffect(() => {
    if (result) onResult(result);
  }, [result]);

  return (
    <form
      ref={form}
      action={post}
      // By hand, because React empties the fields of a form that it submits, even when the action refuses.
      onSubmit={(event) => {
        event.preventDefault();
        const fields = new FormData(event.currentTarget);
        if (!pending) startTransition(() => submit(fields));
      }}
      className={cn("grid grid-cols-1 gap-4", className)}
      {...props}
    >
      {Object.entries(values).map(([name, value]) => (
        <input key={name} type="hidden" name={name} value={value} />
      ))}
      {userId && <input type="hidden" name="expectedUserId" value={userId} />}
      {result?.ok && !pending && done}
      {problem && (!problem.field || problem.field in values) && <ProblemNotice problem={problem} />}
      <FormState value={{ pending, problem }}>{children}</FormState>
    </form>
  );
}

"use client";

import { LoaderCircle } from "lucide-react";
import { Button, type ButtonProps } from "@/components/ui/button";
import { useFormState } from "./form";

/** The submit button of a `Form`. It shows a spinner while the action runs, and takes the props of `Button`. */
export function Submit({ children, ...props }: ButtonProps) {
  const { pending } = useFormState();
  // Not `disabled`: that would drop the keyboard's focus. The form ignores a second submit.
  return (
    <Button type="submit" aria-disabled={pending} {...props}>
      {pending && <LoaderCircle className="motion-safe:animate-spin" />}
      {children}
    </Button>
  );
}

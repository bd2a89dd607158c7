"use client";

import { X } from "lucide-react";
import { Dialog as Radix } from "radix-ui";
import type { ReactNode } from "react";
import { Button } from "./button";

type Props = Radix.DialogProps & {
  trigger: ReactNode;
  title: string;
  description: ReactNode;
  /** A click outside the dialog does not close it. */
  ignoreOutsideClicks?: boolean;
  /** @deprecated Use `ignoreOutsideClicks`. */
  insist?: boolean;
};

/**
 * A modal dialog that `trigger` opens. Other props, such as `open` and `onOpenChange`, go to Radix's
 * `Dialog.Root`. To confirm an action, use `FormDialog`.
 */
export function Dialog({
  trigger,
  title,
  description,
  insist,
  ignoreOutsideClicks = insist,
  children,
  ...props
}: Props) {
  return (
    <Radix.Root {...props}>
      <Radix.Trigger asChild>{trigger}</Radix.Trigger>
      <Radix.Portal>
        <Radix.Overlay className="fixed inset-0 z-40 grid place-items-center overflow-y-auto bg-black/50 p-4">
          <Radix.Content
            onInteractOutside={(event) => ignoreOutsideClicks && event.preventDefault()}
            className="relative w-full min-w-0 max-w-md rounded-xl border bg-surface p-6 shadow-xl"
          >
            <Radix.Title className="wrap-anywhere pr-8 font-semibold text-lg">{title}</Radix.Title>
            <Radix.Description className="wrap-anywhere mt-1 mb-5 text-sm text-subtle">
              {description}
            </Radix.Description>
            {children}
            <Radix.Close asChild>
              <Button variant="ghost" size="icon" aria-label="Close" className="absolute top-4 right-4">
                <X />
              </Button>
            </Radix.Close>
          </Radix.Content>
        </Radix.Overlay>
      </Radix.Portal>
    </Radix.Root>
  );
}

/** Closes the dialog that it is in: `<DialogClose asChild><Button>Done</Button></DialogClose>`. */
export const DialogClose = Radix.Close;

/** A dialog's row of buttons: Cancel, which closes it, followed by its children. */
export function DialogButtons({ children }: { children: ReactNode }) {
  return (
    <div className="flex justify-end gap-2">
      <Radix.Close asChild>
        <Button variant="outline">Cancel</Button>
      </Radix.Close>
      {children}
    </div>
  );
}

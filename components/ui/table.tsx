import type { ComponentProps } from "react";
import { cn } from "./cn";
import styles from "./table.module.css";

/**
 * A table that scrolls sideways when it is too wide, so that the page does not. A shadow marks the side that has
 * more. `label` names it to screen readers.
 */
export function Table({ label, className, ...props }: ComponentProps<"table"> & { label: string }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: not every browser lets the keyboard scroll it otherwise
    <div tabIndex={0} className={cn("relative overflow-x-auto rounded-xl", styles.scroller)}>
      <table aria-label={label} className={cn("w-full text-left text-sm", className)} {...props} />
    </div>
  );
}

/** A `<th>` of a `Table`. It heads a column, unless you pass `scope="row"`. */
export function HeadCell({ className, ...props }: ComponentProps<"th">) {
  return (
    <th
      scope="col"
      className={cn("whitespace-nowrap px-5 py-3 font-medium text-subtle", className)}
      {...props}
    />
  );
}

/** A `<td>` of a `Table`. */
export function Cell({ className, ...props }: ComponentProps<"td">) {
  return <td className={cn("border-t px-5 py-3", className)} {...props} />;
}

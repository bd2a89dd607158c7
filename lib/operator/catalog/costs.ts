import type { Difference } from "@/lib/catalog";

export const COSTS_APPLY_AT_ONCE =
  "A change of cost applies at once to every org, whichever plan and version it has.";

/** Whether an action that has a cost gets another. Costs are no part of a plan's version, so nobody keeps the old one. */
export const changesCosts = (differences: Difference[]) =>
  differences.some(({ path, before, after }) => /^capabilities\.\w+\.costs\./.test(path) && before && after);

import { type InngestFunction, isInngestFunction } from "inngest";
import { jobs } from ".";

/** Our jobs, and every Inngest function that one of these modules exports. They are the `features/<name>/jobs.ts`. */
export function allJobs(modules: object[]): InngestFunction.Any[] {
  const exported = modules.flatMap(Object.values).filter(Boolean).filter(isInngestFunction);
  return [...new Set([...jobs, ...exported])];
}

import { setTimeout as sleep } from "node:timers/promises";
import { pacedBy, type Wait } from "../pace";
import { confirm } from "./confirm";
import { scanCounters } from "./counters";
import { scanInvoices } from "./invoices";
import { loadProgress, openRun, saveStep } from "./journal";
import { scanOverage } from "./overage";
import { packScanner } from "./packs";
import { addStep, noProgress, type Progress } from "./progress";
import { repair } from "./repair";
import { scanPostgres, stripeScanner } from "./scan";

export { describeResult } from "./alerts";
export type { Phase, Progress } from "./progress";

type Options = {
  actor: string;
  /** Writes nothing. The results say what a real run would do. */
  dryRun?: boolean;
  /** Applies the downgrades even when there are so many that they would be held back. */
  force?: boolean;
  /** A time limit: no step starts after this long, and the next call resumes the run. */
  timeLimitMs?: number;
  /** Called before each step. */
  onProgress?: (progress: Progress) => unknown;
  wait?: Wait;
};

/**
 * Compares Stripe with Postgres, and Redis with the ledger, and repairs what has drifted. It resumes the open run if
 * there is one. Returns the run's progress and a `status`: `finished`, `unfinished` if time ran out, or `overtaken`
 * if another process is further along with the same run and will finish it.
 */
export async function reconcile(options: Options) {
  const {
    actor,
    dryRun = false,
    force = false,
    timeLimitMs = Number.POSITIVE_INFINITY,
    wait = sleep,
  } = options;
  const deadline = performance.now() + timeLimitMs;
  const run = dryRun ? undefined : await openRun();
  const progress = run ? await loadProgress(run) : noProgress();
  const repairOptions = { by: { actor, cause: `reconciliation:${run}` }, dryRun, force };
  const paced = pacedBy(options.wait);
  const phases = {
    stripe: stripeScanner(paced),
    invoices: () => scanInvoices(progress, paced),
    postgres: scanPostgres,
    packs: packScanner(paced, wait),
    confirm: () => confirm(progress, paced, wait),
    repair: () => repair(progress, repairOptions, paced),
    counters: scanCounters,
    overage: () => scanOverage(progress, paced),
    recount: () => repair(progress, repairOptions, paced),
  };
  const report = (status: "finished" | "unfinished" | "overtaken") => ({ status, run, ...progress });

  for (let first = true; progress.phase !== "done"; first = false) {
    if (!first && performance.now() >= deadline) return report("unfinished");
    await options.onProgress?.(progress);
    const step = await phases[progress.phase](progress);
    if (run && !(await saveStep(run, progress, step))) return report("overtaken");
    addStep(progress, step);
  }
  return report("finished");
}

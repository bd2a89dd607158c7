import { db, pages, rows } from "@/lib/clients/supabase";
import { alertFor } from "./alerts";
import { addStep, noProgress, type Progress, type Step, stepShape } from "./progress";

// Keeps a run in Postgres. Nothing is locked: of two processes on the same step, the first to save it goes on.

const STEPS_PER_PAGE = 200;

export const openRun = () => rows(db().rpc("open_reconciliation"));

export async function loadProgress(run: number): Promise<Progress> {
  const progress = noProgress();
  const saved = pages<{ number: number; step: unknown }>((last) =>
    db()
      .from("reconciliation_steps")
      .select("number, step")
      .eq("run_id", run)
      .gt("number", last?.number ?? 0)
      .order("number")
      .limit(STEPS_PER_PAGE),
  );
  for await (const page of saved) for (const { step } of page) addStep(progress, step);
  return progress;
}

/** Saves the step after `progress`, with its drifts and alerts. False if another process has saved it first. */
export function saveStep(run: number, progress: Progress, given: Step): Promise<boolean> {
  const step = stepShape.parse(given);
  const drifts = step.results.filter(({ direction }) => direction);
  const stop = step.stopped && {
    key: `stopped:${step.stopped}`,
    kind: "reconciliation_stopped",
    message: step.stopped,
  };
  const ending = (progress.stopped ?? step.stopped) ? "stopped" : "completed";
  return rows(
    db().rpc("save_reconciliation_step", {
      run,
      step_number: progress.steps + 1,
      step,
      new_drifts: drifts.map((drift) => ({
        ...drift,
        org_id: drift.orgId,
        stripe_customer_id: drift.customer,
      })),
      // Downgrades that were held back share the alert that says so.
      new_alerts: [
        ...drifts.filter(({ outcome }) => outcome !== "held").map((drift) => alertFor(run, drift)),
        ...(stop ? [stop] : []),
      ],
      ending: step.phase === "done" ? ending : undefined,
    }),
  );
}

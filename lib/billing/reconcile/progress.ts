import { z } from "zod";

// A run is a list of saved steps. Each holds the results of one page and the cursor for the next, so adding them up
// rebuilds the run's state.

const PHASES = [
  "stripe",
  "invoices",
  "postgres",
  "packs",
  "confirm",
  "repair",
  "counters",
  "overage",
  "recount",
  "done",
] as const;
export type Phase = (typeof PHASES)[number];

const subject = z.object({ orgId: z.string().nullable(), customer: z.string().nullable() });
const finding = subject.extend({
  kind: z.enum([
    "grants",
    "counter",
    "pack",
    "top_up",
    "lifetime",
    "overage",
    "seats",
    "two_subscriptions",
    "unlinked_subscription",
    "missing_customer",
    "unmapped",
    "outdated",
    "invoice",
    "unannounced",
  ]),
  /** Null if access is not known to differ. Such a finding is not counted as drift, but still calls for a sync. */
  direction: z.enum(["too_much", "too_little"]).nullable(),
  detail: z.string(),
});
const result = finding.extend({ outcome: z.enum(["repaired", "held", "reported"]) });

export type Finding = z.infer<typeof finding>;
export type Result = z.infer<typeof result>;

export const stepShape = z.object({
  phase: z.enum(PHASES),
  cursor: z.string().optional(),
  /** The customers that Stripe listed. */
  listed: z.array(z.string()).default([]),
  /** How many of our customers Stripe knows, how many orgs hold a grant from billing, and how many were counted. */
  known: z.number().default(0),
  paying: z.number().default(0),
  counted: z.number().default(0),
  /** The customers and orgs that differed in a scan. `confirmed` counts those that have been reread. */
  suspects: z.array(subject).default([]),
  confirmed: z.number().default(0),
  /** `results[i]` says what was done about `findings[i]`. */
  findings: z.array(finding).default([]),
  results: z.array(result).default([]),
  /** Why the run ended early, or held its downgrades back. */
  stopped: z.string().optional(),
});

export type Step = z.input<typeof stepShape>;
export type Progress = Omit<z.output<typeof stepShape>, "listed"> & { listed: Set<string>; steps: number };

export const noProgress = (): Progress => ({
  ...stepShape.parse({ phase: "stripe" }),
  listed: new Set(),
  steps: 0,
});

export function addStep(progress: Progress, given: unknown) {
  const step = stepShape.parse(given);
  progress.steps += 1;
  progress.phase = step.phase;
  progress.cursor = step.cursor;
  progress.stopped ??= step.stopped;
  for (const customer of step.listed) progress.listed.add(customer);
  for (const count of ["known", "paying", "counted", "confirmed"] as const) progress[count] += step[count];
  progress.suspects.push(...step.suspects);
  progress.findings.push(...step.findings);
  progress.results.push(...step.results);
}

import { z } from "zod";

// A run is a list of steps. Each says what one page taught it and where to go on, so their sum is all its state.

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
  /** Null if access is not known to differ. That is no drift, but it still calls for a sync. */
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
  /** Those that differed at first sight, and how many of them have had a second look. */
  suspects: z.array(subject).default([]),
  confirmed: z.number().default(0),
  /** What was done about each finding is at the same place in `results`. */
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

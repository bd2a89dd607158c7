import { type By, db, rows } from "@/lib/clients/supabase";
import { refreshOrg } from "@/lib/entitlements/snapshot-cache";
import { ProblemError } from "@/lib/http/problem";
import type { Paced } from "../pace";
import { READ_REQUESTS, readBilling } from "../read";
import { SEAT_REQUESTS, seatsAreStale, syncSeats } from "../seats";
import { SYNC_REQUESTS, syncCustomer } from "../sync";
import { closeAttempt, openAttempt } from "../top-ups/close";
import { compare } from "./compare";
import { countersAgree } from "./counters";
import type { Finding, Progress, Result, Step } from "./progress";

const BATCH = 10;
/** Downgrades are held back when they exceed both this number and this share of the paying orgs. */
const MAX_DOWNGRADES = 3;
const MAX_DOWNGRADE_SHARE = 0.1;

export type RepairOptions = { by: By; dryRun: boolean; force: boolean };

const isDowngrade = ({ kind, direction }: Finding) => kind === "grants" && direction === "too_much";

/**
 * A safeguard against a bug or a wrong key downgrading many orgs at once. Returns the message for the operator if the
 * downgrades must be held back, or undefined if they can go ahead.
 */
export function reasonToHoldDowngrades({
  findings,
  paying,
}: Pick<Progress, "findings" | "paying">): string | undefined {
  const downgrades = findings.filter(isDowngrade).length;
  if (downgrades <= MAX_DOWNGRADES || downgrades <= paying * MAX_DOWNGRADE_SHARE) return undefined;
  return (
    `${downgrades} of ${paying} paying orgs would lose access, so their downgrades were held back. ` +
    "See them with `npm run reconcile -- --dry-run`, and go ahead with `npm run reconcile -- --force`."
  );
}

/**
 * Repairs the next batch of findings. The scans of subscriptions are over by now, so every downgrade is counted
 * before any is applied.
 */
export async function repair(progress: Progress, repairOptions: RepairOptions, paced: Paced): Promise<Step> {
  const { phase, findings, results } = progress;
  const batch = findings.slice(results.length, results.length + BATCH);
  if (batch.length === 0) return { phase: phase === "repair" ? "counters" : "done" };

  const holdReason = repairOptions.force ? undefined : reasonToHoldDowngrades(progress);
  const done: Result[] = [];
  for (const finding of batch) {
    const outcome =
      holdReason && isDowngrade(finding) ? "held" : await repairFinding(finding, repairOptions, paced);
    done.push({ ...finding, outcome });
  }
  const isFirstHeld = !progress.stopped && done.some(({ outcome }) => outcome === "held");
  return { phase, results: done, stopped: isFirstHeld ? holdReason : undefined };
}

async function repairFinding(
  { kind, orgId, customer, detail }: Finding,
  { by, dryRun }: RepairOptions,
  paced: Paced,
) {
  const needsAPerson = ["two_subscriptions", "unlinked_subscription", "missing_customer", "overage"].includes(
    kind,
  );
  if (needsAPerson || !orgId) return "reported";
  if (dryRun) return kind === "unmapped" ? "reported" : "repaired";
  if (kind === "seats") {
    await paced(SEAT_REQUESTS, () => syncSeats(orgId, by)).catch((error: unknown) => {
      // The subscription has custom terms, or is locked by another change.
      if (!(error instanceof ProblemError)) throw error;
    });
    return (await seatsAreStale(orgId)) ? "reported" : "repaired";
  }
  if (kind === "top_up") {
    const attempt = await openAttempt(orgId);
    // Not one that has begun since.
    if (!attempt || !detail.includes(attempt.id)) return "repaired";
    await paced(SYNC_REQUESTS, () => closeAttempt(attempt, by));
    return (await openAttempt(orgId))?.id === attempt.id ? "reported" : "repaired";
  }
  if (customer) {
    // A sync reads Stripe again, so nothing stale from earlier in this run is written.
    const outcome = await paced(SYNC_REQUESTS, () => syncCustomer(customer, by));
    if (kind === "invoice") {
      const { findings } = await compare([await paced(READ_REQUESTS, () => readBilling(customer))]);
      return findings.some((each) => each.kind === kind) ? "reported" : "repaired";
    }
    // One-off purchases are written whatever the outcome for the subscription.
    return kind === "pack" || kind === "lifetime" || outcome === "written" || outcome === "superseded"
      ? "repaired"
      : "reported";
  }
  if (kind !== "counter") await rows(db().rpc("end_unbacked_grants", { org: orgId, ...by }));
  await refreshOrg(orgId);
  // `refreshOrg` does not throw during an outage, so check that the counter is right.
  return kind !== "counter" || (await countersAgree(orgId)) ? "repaired" : "reported";
}

import { ProblemError } from "@/lib/http/problem";
import { type Call, type Charge, debit } from "@/lib/metering/calls";
import { correct } from "@/lib/metering/corrections";
import { drainSoon } from "@/lib/metering/drain-soon";
import { findByIdempotencyKey, record } from "@/lib/metering/ledger";
import { ignoreOutage, isOutage, Outage } from "@/lib/runtime/outage";
import { loadSnapshot } from "./load-snapshot";
import { currentView, getCached, invalidate, isStale, renew, toView, type View } from "./snapshot-cache";

/** `changed` means that nothing was tried, because the snapshot is no longer the one that the caller checked. */
export type Attempt = {
  outcome: "admitted" | "replayed" | "refused" | "changed";
  view: View;
  used: number;
  charge?: Charge;
};

/** Debits a meter: one request to Redis while the snapshot is fresh. `checked` is what a guard has relied on. */
export async function charge(orgId: string, call: Call, checked?: View): Promise<Attempt> {
  try {
    return await chargeInRedis(orgId, call, checked);
  } catch (error) {
    if (!isOutage(error, "Redis")) throw error;
    return chargePastRedis(orgId, call, checked, error);
  }
}

async function chargeInRedis(orgId: string, call: Call, checked?: View): Promise<Attempt> {
  let voidedIds: string[] | "unknown" | undefined;
  let stale = isStale(orgId);
  for (let tries = 0; tries < 5; tries++) {
    if (stale) {
      const view = toView(orgId, await renew(orgId));
      const period = view.snapshot?.periods[call.capability];
      if (!period) return { outcome: "changed", view, used: 0 };
      // An old snapshot is serving, and only Postgres can start the next period.
      if (period.end !== null && period.end <= call.at) break;
    }
    const known = checked ?? getCached(orgId);
    const { outcome, used, charge, ...sent } = await debit(orgId, call, {
      digest: known?.digest,
      mustMatch: Boolean(checked),
      voidedIds,
    });
    stale = outcome === "stale";
    if (outcome === "stale") continue;
    if (outcome === "conflict") throw keyConflict();
    if (charge) drainSoon(orgId);
    const view = sent.json ? toView(orgId, sent) : (known ?? (await currentView(orgId)));
    if (outcome !== "recall") return { outcome, view, used, charge };
    if (voidedIds === "unknown")
      throw new Outage("Postgres", "An earlier try with this key may have been voided");

    // If Postgres is out, a key that is new to Redis goes ahead: the ledger never charges one key twice.
    const earlier = await ignoreOutage("Postgres", earlierTry(orgId, call));
    if (earlier?.charge) return { outcome: "replayed", view, used, charge: earlier.charge };
    voidedIds = earlier?.voidedIds ?? "unknown";
  }
  throw new Outage("Postgres", "The org's snapshot could not be renewed");
}

/** Redis may or may not have applied the call. Its id goes to the ledger either way, as usage or as void. */
async function chargePastRedis(orgId: string, call: Call, checked: View | undefined, outage: Outage) {
  let attempt: Attempt | undefined;
  try {
    const loaded = await loadSnapshot(orgId);
    const view = toView(orgId, loaded);
    const used = loaded.used[call.capability] ?? 0;
    const meter = loaded.meters.find(({ capability }) => capability === call.capability);
    if (!meter || (checked && checked.digest !== view.digest))
      return { outcome: "changed" as const, view, used };

    const earlier = await earlierTry(orgId, call);
    if (earlier?.charge) return { outcome: "replayed" as const, view, used, charge: earlier.charge };
    // Without the counter, nothing can tell whether a hard limit has room.
    if (meter.ceiling !== null) throw outage;

    const charge = { call, periodStart: meter.period.start };
    await record(orgId, [{ ...charge, status: "used" }]);
    attempt = { outcome: "admitted", view, used: used + call.amount, charge };
    return attempt;
  } finally {
    if (!attempt) await correct(orgId, { call, periodStart: call.at, status: "void" });
    invalidate(orgId);
  }
}

async function earlierTry(orgId: string, call: Call) {
  if (!call.keyHash) return undefined;
  const earlier = await findByIdempotencyKey(orgId, call.keyHash, call.at);
  const first = earlier.charge?.call ?? call;
  if (first.capability !== call.capability || first.amount !== call.amount) throw keyConflict();
  // A drain may already have brought this very call to the ledger, and it is about to be settled by its id.
  return earlier.charge?.call.id === call.id ? undefined : earlier;
}

function keyConflict() {
  return new ProblemError(
    "conflict",
    "This idempotency key was already used with another capability or amount.",
  );
}

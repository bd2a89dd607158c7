import { z } from "zod";
import { batched, script } from "@/lib/clients/redis-script";
import { callKey, outboxKey, stateKey } from "./keys";
import { CREDIT, DEBIT } from "./lua/debit";
import { fromPairs, toPairs } from "./pairs";

// Each layer has its own verbs. Product code consumes and refunds, Redis is debited and credited,
// and the ledger in Postgres records.

/** How long a retry with the same idempotency key is recognised. */
export const IDEMPOTENCY_TTL_MS = 24 * 3_600_000;
/** How long a call without a key is recognised by its id, in case the Redis client sends it twice. */
const CALL_ID_TTL_MS = 60_000;

export const callShape = z.object({
  id: z.string(),
  capability: z.string(),
  amount: z.number(),
  at: z.number(),
  /** The hash of its idempotency key. */
  keyHash: z.string().optional(),
  userId: z.string().optional(),
  apiKeyId: z.string().optional(),
  /** Set on a hold: when it frees itself. */
  heldUntil: z.number().optional(),
});

/** One use of a meter. */
export type Call = z.infer<typeof callShape>;

/** A call and the start of the period that it counts in. */
export type Charge = { call: Call; periodStart: number };

type DebitOptions = {
  /** The digest of the snapshot that the caller has. */
  digest?: string;
  /** Debits only if Redis still holds that snapshot. */
  mustMatch: boolean;
  /**
   * Set once the ledger has been asked about the idempotency key: the ids of the earlier calls with that key that do
   * not count, or "unknown" if Postgres is down.
   */
  voidedIds?: string[] | "unknown";
};

/**
 * Only `debited` adds to the counter.
 *   replayed          an earlier call with this idempotency key was debited
 *   conflict          that call had another capability or amount
 *   refused           the meter has no room
 *   stale             reload the snapshot, and try again
 *   snapshot_changed  `mustMatch` was set, and Redis holds another snapshot
 *   ask_ledger        look the idempotency key up in Postgres, and try again with `voidedIds`
 */
export type DebitOutcome =
  "debited" | "replayed" | "conflict" | "refused" | "stale" | "snapshot_changed" | "ask_ledger";

const runDebit = batched(script<string[]>(DEBIT));
const runCredit = script(CREDIT);

function keysOf(orgId: string, call: Call) {
  return [stateKey(orgId), outboxKey(orgId), callKey(orgId, call.keyHash ?? call.id)];
}

function argsOf(call: Call) {
  return { id: call.id, capability: call.capability, amount: call.amount, call: JSON.stringify(call) };
}

/**
 * Adds a call to its meter's counter if it fits, in one request to Redis. `charge` is set if it was debited or
 * replayed, and `newSnapshot` if Redis holds another snapshot than the caller's.
 */
export async function debit(orgId: string, call: Call, options: DebitOptions) {
  const args = toPairs({
    ...argsOf(call),
    now: Date.now(),
    ttlMs: call.keyHash ? IDEMPOTENCY_TTL_MS : CALL_ID_TTL_MS,
    knownDigest: options.digest ?? "",
    mustMatch: String(options.mustMatch),
    mayAskLedger: String(Boolean(call.keyHash) && !options.voidedIds),
    voidedIds: [options.voidedIds ?? []].flat().join(" "),
  });
  const reply = fromPairs(await runDebit(keysOf(orgId, call), args));
  const { outcome, used, periodStart, earlierCall, digest, json } = reply;
  const charge: Charge | undefined = periodStart
    ? {
        call: earlierCall ? callShape.parse(JSON.parse(earlierCall)) : call,
        periodStart: Number(periodStart),
      }
    : undefined;
  return {
    outcome: outcome as DebitOutcome,
    used: Number(used),
    charge,
    newSnapshot: digest && json ? { digest, json } : undefined,
  };
}

/** Takes a debited call off its counter. It is safe to repeat. */
export async function credit(orgId: string, { call, periodStart }: Charge) {
  await runCredit(keysOf(orgId, call), toPairs({ ...argsOf(call), periodStart }));
}

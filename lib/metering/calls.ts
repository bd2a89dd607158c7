import { z } from "zod";
import { costSchema } from "@/lib/catalog";
import { batched, script } from "@/lib/clients/redis-script";
import { type BudgetScope, type BudgetUse, spendersOf } from "./budgets";
import { callKey, outboxKey, stateKey } from "./keys";
import { CREDIT, DEBIT } from "./lua/debit";
import { fromPairs, toPairs } from "./pairs";
import { rateInput, rateStatusOf } from "./plan-rates";
import type { Rate } from "./rates";

// Each layer has its own verbs. Product code consumes and refunds, Redis is debited and credited,
// and the ledger in Postgres records.

/** How long a retry with the same idempotency key is recognised. */
export const IDEMPOTENCY_TTL_MS = 24 * 3_600_000;
/** How long a call without a key is recognised by its id, in case the Redis client sends it twice. */
const CALL_ID_TTL_MS = 60_000;

const quantityShape = z.object({
  count: z.number().optional(),
  tokens: z.object({ input: z.number(), output: z.number(), cachedInput: z.number().optional() }).optional(),
});

export const callShape = z.object({
  id: z.string(),
  capability: z.string(),
  amount: z.number(),
  at: z.number(),
  /** The hash of its idempotency key. */
  keyHash: z.string().optional(),
  userId: z.string().optional(),
  apiKeyId: z.string().optional(),
  action: z.string().optional(),
  /** How much of the action was asked for. */
  quantity: quantityShape.optional(),
  /** Set on a hold: when it frees itself. */
  heldUntil: z.number().optional(),
  /** Set on a hold for an action: the cost at which it is settled. */
  cost: costSchema.optional(),
});

/** One use of a meter. */
export type Call = z.infer<typeof callShape>;

/** A call and the start of the period that it counts in. */
export type Charge = { call: Call; periodStart: number };

export type OutboxEntry = [id: string, fields: string[]];
/** How many of the outbox's entries a hold's debit returns. It shares its request with other calls, so they are few. */
export const READ_WITH_HOLD = 100;

type DebitOptions = {
  /** The digest of the snapshot that the caller has. */
  digest?: string;
  /** Debits only if Redis still holds that snapshot. */
  mustMatch: boolean;
  /** Debits only if the org is on this version of the catalog, from which the call's cost was taken. */
  pricedAt?: number;
  /** A rate that the call counts against, whether or not the meter has room. */
  rate?: Rate;
  /**
   * Set once the ledger has been asked about the idempotency key: the ids of the earlier calls with that key that do
   * not count, or "unknown" if Postgres is down.
   */
  voidedIds?: string[] | "unknown";
};

/**
 * Only `debited` adds to the counter.
 *   replayed          an earlier call with this idempotency key was debited
 *   conflict          that call had another capability, amount or action
 *   refused           the meter or a budget has no room
 *   rate_limited      the rate has none
 *   stale             reload the snapshot, and try again
 *   snapshot_changed  Redis holds another snapshot than `mustMatch` or `pricedAt` asks for
 *   ask_ledger        look the idempotency key up in Postgres, and try again with `voidedIds`
 */
export type DebitOutcome =
  | "debited"
  | "replayed"
  | "conflict"
  | "refused"
  | "rate_limited"
  | "stale"
  | "snapshot_changed"
  | "ask_ledger";

const runDebit = batched(script<string[]>(DEBIT));
const runCredit = script(CREDIT);

function keysOf(orgId: string, call: Call) {
  return [stateKey(orgId), outboxKey(orgId), callKey(orgId, call.keyHash ?? call.id)];
}

/** What a retry must repeat. For an action that is not the amount, which changes with the catalog. */
export function requestOf({ amount, action, quantity }: Call) {
  if (!quantity) return String(amount);
  const { count, tokens } = quantity;
  return [action, count, tokens?.input, tokens?.output, tokens?.cachedInput || 0].join(":");
}

function argsOf(call: Call) {
  const { id, capability, amount } = call;
  return { id, capability, amount, spenders: spendersOf(call).join(" "), call: JSON.stringify(call) };
}

/**
 * Adds a call to its meter's counter if it fits, in one request to Redis. `charge` is set if it was debited or
 * replayed, and `newSnapshot` if Redis holds another snapshot than the caller's. A refusal has the `room` that was
 * left, and the spenders' tightest `budget`, if any. A hold's charge comes with the first entries of the `outbox`.
 */
export async function debit(orgId: string, call: Call, options: DebitOptions) {
  const now = Date.now();
  const rate = options.rate && rateInput(orgId, options.rate, now);
  const args = toPairs({
    ...argsOf(call),
    ...rate?.args,
    request: requestOf(call),
    pricedAt: options.pricedAt,
    now,
    ttlMs: call.keyHash ? IDEMPOTENCY_TTL_MS : CALL_ID_TTL_MS,
    knownDigest: options.digest,
    mustMatch: options.mustMatch,
    mayAskLedger: Boolean(call.keyHash) && !options.voidedIds,
    voidedIds: options.voidedIds && [options.voidedIds].flat().join(" "),
    heldUntil: call.heldUntil,
    outboxCount: call.heldUntil && READ_WITH_HOLD,
  });
  const reply = fromPairs(await runDebit(keysOf(orgId, call).concat(rate?.keys ?? []), args));
  const { outcome, used, periodStart, earlierCall, digest, json } = reply;
  const charge: Charge | undefined = periodStart
    ? {
        call: earlierCall ? callShape.parse(JSON.parse(earlierCall)) : call,
        periodStart: Number(periodStart),
      }
    : undefined;
  const budget: BudgetUse | undefined = reply.scope
    ? { scope: reply.scope as BudgetScope, limit: Number(reply.budget), used: Number(reply.spent) }
    : undefined;
  return {
    outcome: outcome as DebitOutcome,
    used: Number(used),
    room: Number(reply.room ?? 0),
    budget,
    charge,
    rate: rateStatusOf(reply),
    outbox: reply.outbox as OutboxEntry[] | undefined,
    newSnapshot: digest && json ? { digest, json } : undefined,
  };
}

/** Takes a debited call off its counter. It is safe to repeat. */
export async function credit(orgId: string, { call, periodStart }: Charge) {
  await runCredit(keysOf(orgId, call), toPairs({ ...argsOf(call), periodStart }));
}

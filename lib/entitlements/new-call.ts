import { createHash, randomUUID } from "node:crypto";
import { type ActionOf, MAX_UNITS, type MeterKey, type Quantity } from "@/lib/catalog";
import { isUuid } from "@/lib/http/input";
import { invalid } from "@/lib/http/problem";
import type { Call } from "@/lib/metering/calls";

export const MAX_KEY_LENGTH = 255;

export type ConsumeOptions<K extends MeterKey = MeterKey> = Quantity & {
  /** A whole number from 1 to 10^15. The default is 1. */
  amount?: number;
  /** In place of `amount`: one of the meter's `costs`, with its `count` or `tokens`. */
  action?: ActionOf<K>;
  /** An idempotency key: calls with the same one within 24 hours are charged once. Pass one only if the work is also done once. */
  key?: string;
  /** Who used it, for the ledger and for their budget. */
  userId?: string;
  apiKeyId?: string;
};

/** Validates the options, and gives the call its id and time. An action's call has no real amount until `priceCall`. */
export function newCall(
  capability: string,
  options: Omit<ConsumeOptions, "action"> & { action?: string } = {},
): Call {
  const { amount = 1, action, count, tokens, key, userId, apiKeyId } = options;
  checkWhole("amount", amount, 1);
  if (action !== undefined && options.amount !== undefined)
    throw invalid("amount", "cannot be given with an action, whose cost is in the pricing.");
  if (action === undefined && (count !== undefined || tokens !== undefined))
    throw invalid("action", `must be given with ${tokens ? "tokens" : "count"}.`);
  if (key !== undefined && (key.length === 0 || key.length > MAX_KEY_LENGTH)) {
    throw invalid("key", `must have 1 to ${MAX_KEY_LENGTH} characters.`);
  }
  // Checked here, because the ledger would refuse them only after the response.
  if (userId !== undefined && !isUuid(userId)) throw invalid("userId", "must be a UUID.");
  if (apiKeyId !== undefined && !isUuid(apiKeyId)) throw invalid("apiKeyId", "must be a UUID.");
  const keyHash = key && createHash("sha256").update(key).digest("base64url");
  const call = { id: randomUUID(), capability, amount, at: Date.now(), keyHash, userId, apiKeyId };
  return action === undefined ? call : { ...call, action, quantity: readQuantity({ count, tokens }, 1) };
}

/** Validates a quantity, and returns only the fields that the ledger keeps. */
export function readQuantity({ count, tokens }: Quantity, minCount: number): Quantity {
  if (!tokens) return { count: checkWhole("count", count ?? 1, minCount) };
  if (count !== undefined) throw invalid("count", "cannot be given with tokens.");
  const input = checkWhole("tokens.input", tokens.input, 0);
  const output = checkWhole("tokens.output", tokens.output, 0);
  const cachedInput = checkWhole("tokens.cachedInput", tokens.cachedInput ?? 0, 0);
  if (cachedInput > input)
    throw invalid("tokens.cachedInput", "cannot be more than tokens.input, which includes it.");
  return { tokens: { input, output, cachedInput } };
}

export function checkWhole(field: string, value: number, min: number) {
  if (Number.isInteger(value) && value >= min && value <= MAX_UNITS) return value;
  throw invalid(field, `must be a whole number from ${min} to 10^15.`);
}

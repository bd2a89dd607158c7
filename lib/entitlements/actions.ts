import { randomUUID } from "node:crypto";
import {
  type Catalog,
  type Cost,
  findCapability,
  findCost,
  MAX_UNITS,
  type Quantity,
  unitsFor,
} from "@/lib/catalog";
import { invalid } from "@/lib/http/problem";
import type { Call } from "@/lib/metering/calls";
import { Outage } from "@/lib/runtime/outage";
import { catalogOrBundled, newestCatalogVersion } from "./catalog";
import { debitWithFallback } from "./charge";
import { checkContextOf } from "./evaluate";
import type { MemorySnapshot } from "./snapshot";
import { currentSnapshot, getCached } from "./snapshot-cache";

// Turns an action into units, at the cost in the catalog that the org's snapshot was resolved against.

const MAX_TRIES = 20;

/** The units that a quantity costs. Throws a ProblemError if it does not suit the cost. */
export function checkedUnits(cost: Cost, quantity: Quantity) {
  if (typeof cost !== "number" && !quantity.tokens)
    throw invalid("tokens", "must be given, since this action is charged by tokens.");
  const units = unitsFor(cost, quantity);
  if (units > MAX_UNITS)
    throw invalid(quantity.tokens ? "tokens" : "count", "cannot cost more than 10^15 units.");
  return units;
}

/** Gives an action's call its amount, which is at least 1. Any other call is returned as it is. */
export function priceCall(catalog: Catalog, call: Call): Call {
  const { capability, action = "", quantity } = call;
  if (!quantity) return call;
  const meter = findCapability(catalog, capability);
  if (meter?.kind !== "meter") throw new TypeError(`"${capability}" is not a meter`);
  const cost = findCost(meter, action);
  if (cost === undefined) {
    const known = Object.keys(meter.costs ?? {}).join(", ");
    throw invalid(
      "action",
      known ? `must be one of ${known}.` : `cannot be given, since ${capability} has no costs.`,
    );
  }
  return { ...call, amount: Math.max(checkedUnits(cost, quantity), 1), ...(call.heldUntil && { cost }) };
}

/**
 * Prices an action and debits it. That takes one request to Redis, unless the catalog has just changed.
 * A hold with `minOutput` that does not fit takes all that is left instead, if that pays for so many output tokens.
 */
export async function debitAction(orgId: string, asked: Call, minOutput?: number) {
  const versionOf = async (snapshot: MemorySnapshot | null) =>
    (await checkContextOf(orgId, snapshot)).snapshot.catalogVersion;
  // Redis checks this guess.
  let pricedAt = await guessVersion(orgId, asked);
  pricedAt ??= await versionOf(await currentSnapshot(orgId));
  let room = MAX_UNITS;

  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const whole = priceCall(await catalogOrBundled(pricedAt), asked);
    const least = leastAmount(whole, minOutput);
    // A new id, because a try that fails while Redis is down is recorded as void.
    const call = { ...whole, id: randomUUID(), amount: Math.max(Math.min(whole.amount, room), least) };
    const result = await debitWithFallback(orgId, call, { pricedAt });
    room = result.room || room;
    if (result.outcome === "snapshot_changed") pricedAt = await versionOf(result.snapshot);
    else if (result.outcome !== "refused") return { call, result };
    else if ((result.room ?? 0) < least) return { call: { ...call, amount: least }, result };
  }
  throw new Outage("Redis", "The org's meter kept changing");
}

/** The version that the org is probably on, if the call can be priced at it. */
async function guessVersion(orgId: string, call: Call) {
  const version = getCached(orgId)?.catalogVersion ?? newestCatalogVersion();
  if (version === undefined) return undefined;
  const catalog = await catalogOrBundled(version);
  try {
    priceCall(catalog, call);
    return version;
  } catch {
    return undefined;
  }
}

function leastAmount({ amount, cost, quantity }: Call, minOutput?: number) {
  if (minOutput === undefined || !cost || !quantity?.tokens) return amount;
  const units = unitsFor(cost, { tokens: { ...quantity.tokens, output: minOutput } });
  return Math.min(Math.max(units, 1), amount);
}

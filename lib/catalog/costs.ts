import type { Cost, Meter } from "./schema";

/** A model call's tokens. `input` is all of the prompt, and `cachedInput` is how much of that came from a cache. */
export type Tokens = { input: number; output: number; cachedInput?: number };

/** How much of an action was done: `count` times for a flat cost (1 by default), or `tokens` for a cost by tokens. */
export type Quantity = { count?: number; tokens?: Tokens };

/** Returns what an action costs, or undefined if the meter has no such action. Any string is safe to pass. */
export function findCost({ costs = {} }: Meter, action: string): Cost | undefined {
  return Object.hasOwn(costs, action) ? costs[action] : undefined;
}

/**
 * Returns the units that a quantity of an action costs. Tokens are summed exactly, and rounded up once.
 *
 * @example
 * unitsFor({ input: 1, output: 4, per: 1_000 }, { tokens: { input: 1_500, output: 200 } }); // 3
 */
export function unitsFor(cost: Cost, { count = 1, tokens = { input: 0, output: 0 } }: Quantity): number {
  if (typeof cost === "number") return cost * count;
  const per = BigInt(cost.per);
  return Number((tokenTotal(cost, tokens) + per - 1n) / per);
}

/** Returns how many of the `output` tokens that are wanted `units` can pay for, after the input. */
export function affordableOutput(cost: Cost, wanted: Tokens, units: number): number {
  if (typeof cost === "number" || cost.output === 0) return wanted.output;
  const left = BigInt(units) * BigInt(cost.per) - tokenTotal(cost, { ...wanted, output: 0 });
  return Math.max(Math.min(Number(left / BigInt(cost.output)), wanted.output), 0);
}

/** Before it is divided by `per`. It can pass 2^53. */
function tokenTotal(cost: Exclude<Cost, number>, { input, output, cachedInput = 0 }: Tokens) {
  return (
    BigInt(input - cachedInput) * BigInt(cost.input) +
    BigInt(cachedInput) * BigInt(cost.cachedInput ?? cost.input) +
    BigInt(output) * BigInt(cost.output)
  );
}

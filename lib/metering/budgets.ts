// A spender is whom a call counts against: its member, or its API key. keys.ts describes their fields in Redis.

export type Spenders = { userId?: string; apiKeyId?: string };
export type BudgetScope = "member" | "key";

/** A spender's budget for a meter, and what they have used of it in this period. */
export type BudgetUse = { scope: BudgetScope; limit: number; used: number };

export function spendersOf({ userId, apiKeyId }: Spenders): string[] {
  return [userId && `member:${userId}`, apiKeyId && `key:${apiKeyId}`].flatMap(
    (spender) => spender?.toLowerCase() ?? [],
  );
}

/** The budget with the least room among these spenders', from a snapshot's `budgets`. Undefined if none has one. */
export function findBudget(fields: Record<string, number>, meter: string, spenders: Spenders) {
  const budgets = spendersOf(spenders).flatMap((spender): BudgetUse[] => {
    const scope = spender.split(":")[0] as BudgetScope;
    const limit = fields[`budget:${meter}:${spender}`] ?? fields[`budget:${meter}:${scope}`];
    return limit === undefined ? [] : [{ scope, limit, used: fields[`spent:${meter}:${spender}`] ?? 0 }];
  });
  return budgets.sort((a, b) => a.limit - a.used - (b.limit - b.used))[0];
}

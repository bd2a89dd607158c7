import { BILLING_WORDINGS } from "./billing-wording";
import { TEAM_WORDINGS } from "./team-wording";
import { TERMS_WORDINGS } from "./terms-wording";
import { USAGE_WORDINGS } from "./usage-wording";
import { type Context, wordsFor } from "./words";

export type { Wording } from "./words";

const WORDINGS = new Map([...USAGE_WORDINGS, ...BILLING_WORDINGS, ...TERMS_WORDINGS, ...TEAM_WORDINGS]);

/** Nothing for an event that has no wording. */
export function wordingOf(event: { name: string | null; data: unknown }, context: Context) {
  return WORDINGS.get(event.name ?? "")?.(event.data, wordsFor(context));
}

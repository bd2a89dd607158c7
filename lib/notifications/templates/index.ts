import { BILLING_TEMPLATES } from "./billing-wording";
import { TEAM_TEMPLATES } from "./team-wording";
import { TERMS_TEMPLATES } from "./terms-wording";
import { USAGE_TEMPLATES } from "./usage-wording";
import { type Context, formattersFor } from "./words";

export type { Message } from "./words";

const TEMPLATES = new Map([...USAGE_TEMPLATES, ...BILLING_TEMPLATES, ...TERMS_TEMPLATES, ...TEAM_TEMPLATES]);

/** Renders an event's notification. Undefined for an event that has no template. */
export function messageFor(event: { name: string | null; data: unknown }, context: Context) {
  return TEMPLATES.get(event.name ?? "")?.(event.data, formattersFor(context));
}

import { BILLING_TEMPLATES } from "./billing";
import { TEAM_TEMPLATES } from "./team";
import { type Context, formattersFor } from "./template";
import { TERMS_TEMPLATES } from "./terms";
import { USAGE_TEMPLATES } from "./usage";

export type { Message } from "./template";

const TEMPLATES = new Map([...USAGE_TEMPLATES, ...BILLING_TEMPLATES, ...TERMS_TEMPLATES, ...TEAM_TEMPLATES]);

/** Renders an event's notification. Undefined for an event that has no template, or is of no concern to this org. */
export function messageFor(event: { name: string | null; data: unknown }, context: Context) {
  return TEMPLATES.get(event.name ?? "")?.(event.data, formattersFor(context));
}

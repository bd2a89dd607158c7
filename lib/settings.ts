import type Stripe from "stripe";
import { z } from "zod";

type CheckoutParams = Stripe.Checkout.SessionCreateParams;

/** Whose Checkout session it is, and what it sells. */
export type CheckoutContext = { orgId: string; kind: "subscription" | "pack" };

export type Settings = {
  /** What new API keys start with. Keys with an earlier prefix go on working. The default is "tg_". */
  apiKeyPrefix: string;
  /** How many days an unpaid renewal keeps its plan, from 0 to 28. The default is 7. */
  graceDays: number;
  /** Returns the parameters with which a Checkout session is created. The default changes nothing. */
  checkout(params: CheckoutParams, context: CheckoutContext): CheckoutParams | Promise<CheckoutParams>;
};

/** Every prefix that a key may have. */
export const API_KEY_PREFIX = "[a-z][a-z0-9_]{0,18}_";

const PREFIX_RULE =
  'must be 2 to 20 lower-case letters, digits or underscores, from a letter to an underscore, such as "acme_"';
// The shortest month: the grace period of one renewal is over by the next.
const GRACE_RULE = "must be a whole number from 0 to 28";
const unchanged: Settings["checkout"] = (params) => params;

const schema = z.strictObject({
  apiKeyPrefix: z
    .string(PREFIX_RULE)
    .regex(new RegExp(`^${API_KEY_PREFIX}$`), PREFIX_RULE)
    .default("tg_"),
  graceDays: z.int(GRACE_RULE).min(0, GRACE_RULE).max(28, GRACE_RULE).default(7),
  checkout: z
    .custom<Settings["checkout"]>((value) => typeof value === "function", "must be a function")
    .default(() => unchanged),
});

/**
 * Checks the settings in tollgate.config.ts, and fills in the defaults.
 * Throws an error that names every wrong or unknown setting, so a mistake fails the build.
 *
 * @example
 * export default defineSettings({ apiKeyPrefix: "acme_", graceDays: 3 });
 */
export function defineSettings(settings: Partial<Settings>): Settings {
  const parsed = schema.safeParse(settings);
  if (parsed.success) return parsed.data;
  const known = schema.keyof().options.join(", ");
  const faults = parsed.error.issues.flatMap((issue) =>
    issue.code === "unrecognized_keys"
      ? issue.keys.map((key) => `${key}: is not a setting. The settings are ${known}`)
      : `${issue.path.join(".") || "settings"}: ${issue.message}`,
  );
  throw new Error(`Fix tollgate.config.ts (docs/settings.md):\n  ${faults.join("\n  ")}`);
}

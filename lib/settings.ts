import type Stripe from "stripe";
import { z } from "zod";

type CheckoutParams = Stripe.Checkout.SessionCreateParams;

/** Whose Checkout session it is, and what it sells. */
export type CheckoutContext = { orgId: string; kind: "subscription" | "pack" | "lifetime" };

export type Settings = {
  /**
   * Who the customer is. With "teams", the default, a person creates an org or joins one. With "personal", each
   * person gets one org at sign-up and never sees it. "both" does that, and lets them create teams too.
   */
  accounts: (typeof ACCOUNTS)[number];
  /** Whether customers get API keys and the API reference. The default is true. */
  api: boolean;
  /** How numbers, money and dates are written, such as "de-DE". The default is "en-US". */
  locale: string;
  /** What new API keys start with. Keys with an earlier prefix go on working. The default is "tg_". */
  apiKeyPrefix: string;
  /** How many days an unpaid renewal keeps its plan, from 0 to 28. The default is 7. */
  graceDays: number;
  /** Returns the parameters with which a Checkout session is created. The default changes nothing. */
  checkout(params: CheckoutParams, context: CheckoutContext): CheckoutParams | Promise<CheckoutParams>;
};

const ACCOUNTS = ["teams", "personal", "both"] as const;

/** Every prefix that a key may have. */
export const API_KEY_PREFIX = "[a-z][a-z0-9_]{0,18}_";

const PREFIX_RULE =
  'must be 2 to 20 lower-case letters, digits or underscores, from a letter to an underscore, such as "acme_"';
// The shortest month: the grace period of one renewal is over by the next.
const GRACE_RULE = "must be a whole number from 0 to 28";
const LOCALE_RULE = 'must be a language tag, such as "en-GB" or "de-DE"';
const unchanged: Settings["checkout"] = (params) => params;

function isLocale(tag: string) {
  try {
    return Intl.NumberFormat.supportedLocalesOf(tag).length > 0;
  } catch {
    return false;
  }
}

const schema = z.strictObject({
  accounts: z.enum(ACCOUNTS, 'must be "teams", "personal" or "both"').default("teams"),
  api: z.boolean("must be true or false").default(true),
  locale: z.string(LOCALE_RULE).refine(isLocale, LOCALE_RULE).default("en-US"),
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

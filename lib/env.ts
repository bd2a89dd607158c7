import { z } from "zod";

const httpUrl = z.url({ protocol: /^https?$/, error: "must be an http or https URL" }).transform(trimSlash);
const secret = z.string().regex(/^\S+$/, "must not contain spaces");
// At least 45, because some checks read records that are up to a month and a week old.
const days = z
  .string()
  .refine((text) => /^\d{1,5}$/.test(text) && Number(text) >= 45, "must be from 45 to 99999 days");

const variables = z.object({
  APP_URL: httpUrl,
  SERVICE_TOKEN: secret.min(32, "must be at least 32 characters long"),
  CLIENT_IP_HEADER: z
    .string()
    .regex(/^[\w-]+$/, "must be the name of one header")
    .optional(),
  SUPABASE_URL: httpUrl,
  SUPABASE_PUBLISHABLE_KEY: secret,
  SUPABASE_SECRET_KEY: secret,
  UPSTASH_REDIS_REST_URL: httpUrl,
  UPSTASH_REDIS_REST_TOKEN: secret,
  STRIPE_SECRET_KEY: secret.regex(/^[sr]k_(test|live)_/, "must start with sk_test_, sk_live_ or rk_"),
  STRIPE_WEBHOOK_SECRET: secret.startsWith("whsec_", "must start with whsec_"),
  STRIPE_API_URL: httpUrl.optional(),
  INNGEST_EVENT_KEY: secret.optional(),
  INNGEST_SIGNING_KEY: secret.optional(),
  INNGEST_BASE_URL: httpUrl.optional(),
  INNGEST_DEV: z.string().optional(),
  SMTP_URL: z.url({ protocol: /^smtps?$/, error: "must be an smtp:// or smtps:// URL" }),
  LOG_EVERY_CHECK: z.enum(["true", "false"], "must be true or false").optional(),
  LEDGER_RETENTION_DAYS: days.optional(),
  LOG_RETENTION_DAYS: days.optional(),
  OTEL_EXPORTER_OTLP_ENDPOINT: httpUrl.optional(),
  OTEL_METRIC_EXPORT_INTERVAL: z
    .string()
    .regex(/^[1-9]\d{3,6}$/, "must be from 1000 to 9999999 milliseconds")
    .optional(),
  MAIL_FROM: z.string().includes("@", "must be a mail address"),
  OPERATOR_EMAIL: z.email({ pattern: z.regexes.html5Email, error: "must be one mail address" }).optional(),
});

export type Env = z.infer<typeof variables>;

export const ENV_NAMES = variables.keyof().options;

export class EnvError extends Error {
  override name = "EnvError";
  /** A line for each wrong variable, such as "APP_URL is not set". */
  faults: string[] = [];

  static listing(faults: string[]) {
    const title = "Fix these environment variables (see .env.example, or the feature's env.ts):";
    return Object.assign(new EnvError([title, ...faults].join("\n  ")), { faults });
  }
}

/** Checks a set of variables and names every one that is wrong. A blank value counts as unset. */
export function parseEnv(source: Record<string, string | undefined>): Env {
  const given = Object.fromEntries(ENV_NAMES.map((name) => [name, source[name]?.trim() || undefined]));
  const parsed = variables.safeParse(given);
  const faults = new Map<string, string>();
  for (const { path, message } of parsed.error?.issues ?? []) {
    const name = String(path[0]);
    faults.set(name, given[name] ? message : "is not set");
  }
  // Only Inngest's dev server works without keys.
  if (!given.INNGEST_DEV || /^(0|false)$/i.test(given.INNGEST_DEV)) {
    for (const name of ["INNGEST_EVENT_KEY", "INNGEST_SIGNING_KEY"]) {
      if (!given[name]) faults.set(name, "is not set");
    }
  } else if (source.NODE_ENV === "production") {
    faults.set("INNGEST_DEV", "must not be set on a production server: it lets anyone run your jobs");
  }
  // The local stack gives its own production builds a clock file.
  if (source.LOCAL_SETTINGS && source.NODE_ENV === "production" && !source.LOCAL_CLOCK_FILE)
    faults.set("LOCAL_SETTINGS", "must not be set on a production server: it replaces tollgate.config.ts");
  if (parsed.success && faults.size === 0) return parsed.data;
  throw EnvError.listing([...faults].map(([name, fault]) => `${name} ${fault}`));
}

let checked: Env | undefined;

/** Read on first use, so that `next build` needs no variable. */
export function env(): Env {
  checked ??= parseEnv(process.env);
  return checked;
}

/** A line for each of our variables that is wrong. */
export function envFaults(): string[] {
  try {
    env();
    return [];
  } catch (error) {
    if (error instanceof EnvError) return error.faults;
    throw error;
  }
}

/**
 * Exits if one of our variables is wrong, or if there are `featureFaults`, and prints them all.
 * The deploy then fails, and the previous one goes on serving.
 */
export function envOrExit(featureFaults: string[] = []): Env {
  const faults = [...envFaults(), ...featureFaults];
  if (faults.length === 0) return env();
  console.error(EnvError.listing(faults).message);
  process.exit(1);
}

/** One variable, unchecked. A blank value counts as unset. */
export const readVariable = (name: string) => process.env[name]?.trim() || undefined;

/** `npm run x --dry-run`, with no `--` before the flag, keeps it from the script and sets this instead. */
export const npmTookDryRun = () => process.env.npm_config_dry_run === "true";

/** For `npm run doctor`: from here on, `env()` has the variables that are right, and lacks the rest. */
export function ignoreWrongVariables() {
  const read = (name: keyof Env) => variables.shape[name].safeParse(readVariable(name));
  checked = Object.fromEntries(ENV_NAMES.map((name) => [name, read(name).data])) as Env;
}

function trimSlash(url: string) {
  return url.replace(/\/+$/, "");
}

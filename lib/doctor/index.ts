import type { Catalog } from "@/lib/catalog";
import type { Env } from "@/lib/env";
import type { FeatureEnv } from "@/lib/features";
import { checkApp, checkSigningKey, checkWebhookSecret } from "./app";
import { checkAuth, checkOperators } from "./auth";
import { checkCatalog, checkPrices } from "./catalog";
import { checkCheckout } from "./checkout";
import { type Finding, reasonOf, unknown } from "./finding";
import { checkGrants } from "./grants";
import { checkEventKey, checkJobs, type Job } from "./jobs";
import { checkLegalPages } from "./legal";
import { checkMail } from "./mail";
import { checkEviction, checkRedis, checkScripts } from "./redis";
import { checkMigrations, checkSupabase, type Migrations } from "./schema";
import { checkCustomers, checkPortal, checkPromotionCodes, checkStripeKey, checkWebhook } from "./stripe";
import { checkTax } from "./tax";
import { checkVariables, readVariables, usesDevServer, withoutSecrets } from "./variables";

const CHECK_DEADLINE_MS = 45_000;
const MAX_REASON = 300;

/** What the source code expects of the services. An Error stands for a part that could not be read. */
export type Project = {
  catalog: Catalog | Error;
  migrations(): Promise<Migrations>;
  jobs: Job[];
  featureEnvs: FeatureEnv[];
};

/** A check is skipped, and says so, unless the variables in `needs` are valid and the checks in `after` have passed. */
type Check = {
  name: string;
  needs?: (keyof Env)[];
  after?: string[];
  /** It blocks the event loop for seconds, so it runs last, when it cannot make another check time out. */
  isHeavy?: boolean;
  run(): Finding[] | Promise<Finding[]>;
};

const checksOf = ({ catalog, migrations, jobs }: Project): Check[] => [
  { name: "Supabase", needs: ["SUPABASE_URL", "SUPABASE_SECRET_KEY"], run: checkSupabase },
  {
    name: "Migrations",
    after: ["Supabase"],
    isHeavy: true,
    run: () => migrations().then(checkMigrations),
  },
  { name: "Grants", after: ["Supabase"], isHeavy: true, run: () => migrations().then(checkGrants) },
  { name: "Sign-in", needs: ["SUPABASE_URL", "SUPABASE_PUBLISHABLE_KEY", "APP_URL"], run: checkAuth },
  { name: "Operators", after: ["Supabase"], run: checkOperators },
  { name: "Catalog", after: ["Supabase"], run: () => checkCatalog(catalog) },
  { name: "Stripe", needs: ["STRIPE_SECRET_KEY"], run: checkStripeKey },
  { name: "Prices", after: ["Supabase", "Stripe"], run: checkPrices },
  { name: "Tax", after: ["Supabase", "Stripe"], run: checkTax },
  { name: "Codes", after: ["Supabase", "Stripe"], run: checkPromotionCodes },
  { name: "Checkout", after: ["Prices"], run: checkCheckout },
  { name: "Customers", after: ["Supabase", "Stripe"], run: checkCustomers },
  { name: "Webhook", needs: ["APP_URL"], after: ["Stripe"], run: checkWebhook },
  { name: "Portal", after: ["Stripe"], run: checkPortal },
  { name: "Redis", needs: ["UPSTASH_REDIS_REST_URL", "UPSTASH_REDIS_REST_TOKEN"], run: checkRedis },
  { name: "Scripts", after: ["Redis"], run: checkScripts },
  { name: "Eviction", after: ["Redis"], run: checkEviction },
  { name: "Jobs", needs: ["INNGEST_SIGNING_KEY", "APP_URL"], run: () => checkJobs(jobs) },
  { name: "Events", needs: ["INNGEST_EVENT_KEY"], run: checkEventKey },
  { name: "Mail", needs: ["SMTP_URL"], run: checkMail },
  { name: "App", needs: ["APP_URL"], run: checkApp },
  {
    name: "Stripe to app",
    needs: ["STRIPE_SECRET_KEY", "STRIPE_WEBHOOK_SECRET"],
    after: ["App"],
    run: checkWebhookSecret,
  },
  { name: "Inngest to app", needs: ["INNGEST_SIGNING_KEY"], after: ["App"], run: checkSigningKey },
  { name: "Legal pages", run: () => checkLegalPages() },
];

function withDeadline(run: Check["run"]) {
  const deadline = AbortSignal.timeout(CHECK_DEADLINE_MS);
  return new Promise<Finding[]>((resolve, reject) => {
    deadline.onabort = () => reject(new Error(`no answer in ${CHECK_DEADLINE_MS / 1000} seconds`));
    Promise.resolve().then(run).then(resolve, reject);
  });
}

/**
 * Checks all services in parallel. A failing service is a finding, never an exception, and no finding holds a secret.
 * Its only write is one Checkout session, with a test key, which it expires at once.
 */
export async function examine(project: Project): Promise<(Finding & { check: string })[]> {
  const { given, wrong } = readVariables(project.featureEnvs);
  const checks = checksOf(project);
  const results = new Map([["Variables", Promise.resolve(checkVariables(given, wrong))]]);

  async function attempt({ needs = [], after = [], isHeavy, run }: Check) {
    if (usesDevServer(given) && needs.some((name) => name.startsWith("INNGEST_")))
      return [unknown("INNGEST_DEV is set.")];
    const unset = needs.filter((name) => !given[name]);
    if (unset.length > 0) return [unknown(`it needs ${unset.join(", ")}.`)];
    for (const name of after) {
      if ((await results.get(name))?.some(({ level }) => level !== "ok"))
        return [unknown(`${name} comes first.`)];
    }
    if (isHeavy) await Promise.all(checks.map((other) => other.isHeavy || results.get(other.name)));
    // Remove secrets before shortening the text, or half of one could remain.
    return withDeadline(run).catch((error) => [
      unknown(withoutSecrets(reasonOf(error), given).slice(0, MAX_REASON)),
    ]);
  }
  for (const check of checks) results.set(check.name, attempt(check));

  const findings = [];
  for (const [check, found] of results) {
    for (const { level, text, fix } of await found)
      findings.push({
        check,
        level,
        text: withoutSecrets(text, given),
        fix: fix && withoutSecrets(fix, given),
      });
  }
  return findings;
}

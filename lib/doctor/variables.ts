import { unescape as decode } from "node:querystring";
import { type Env, env, envFaults, ignoreWrongVariables } from "@/lib/env";
import { type FeatureEnv, faultsOf } from "@/lib/features/env";
import { type Finding, fault, findingsOrOk, isLoopback, warning } from "./finding";

const ADDRESSES = [
  "SUPABASE_URL",
  "UPSTASH_REDIS_REST_URL",
  "STRIPE_API_URL",
  "INNGEST_BASE_URL",
  "SMTP_URL",
] as const;

export const stripeMode = (key = env().STRIPE_SECRET_KEY) => (key.includes("_live_") ? "live" : "test");
export const usesDevServer = ({ INNGEST_DEV = "0" }: Partial<Env>) => !/^(0|false)$/i.test(INNGEST_DEV);

/** Our valid variables, and a fault that names the invalid ones, the features' too. */
export function readVariables(features: FeatureEnv[]): { given: Partial<Env>; wrong?: Finding } {
  const ourFaults = envFaults();
  if (ourFaults.length > 0) ignoreWrongVariables();
  const given: Partial<Env> = { ...env() };
  // If STRIPE_API_URL is invalid, a key that is meant for that server must not be sent to Stripe.
  if (ourFaults.some((line) => line.startsWith("STRIPE_API_URL"))) given.STRIPE_SECRET_KEY = undefined;

  const faults = [...ourFaults, ...faultsOf(features)];
  if (faults.length === 0) return { given };
  const fix =
    "Set them as .env.example or the feature's env.ts explains. To check the local stack instead, start `npm run dev` first.";
  return { given, wrong: fault(faults.join("\n"), fix) };
}

/** Finds values that are each well formed, but do not belong together. */
export function checkVariables(given: Partial<Env>, wrong?: Finding): Finding[] {
  const { APP_URL, STRIPE_SECRET_KEY, SUPABASE_SECRET_KEY, SUPABASE_PUBLISHABLE_KEY } = given;
  const mode = STRIPE_SECRET_KEY && stripeMode(STRIPE_SECRET_KEY);
  const isLive = mode === "live";
  const isPublic = APP_URL !== undefined && !isLoopback(APP_URL);
  const isDeployed = isLive || isPublic;
  const local = ADDRESSES.filter((name) => given[name] && isLoopback(given[name]));
  const secretIsPublishable = SUPABASE_SECRET_KEY?.startsWith("sb_publishable_");

  return findingsOrOk("Every one is set, and they belong together.", [
    wrong,
    isDeployed &&
      APP_URL?.startsWith("http:") &&
      fault(
        `APP_URL is an http address${isLive ? ", beside a live Stripe key" : ""}. Sessions would travel in the clear.`,
        "Use the https address of your deployment.",
      ),
    APP_URL !== undefined &&
      !new URL(APP_URL).href.match(/^\w+:\/\/[^/@]+\/$/) &&
      fault("APP_URL has more than a host and a port.", "Write it as https://app.example.com"),
    usesDevServer(given) &&
      (isDeployed ? fault : warning)(
        "INNGEST_DEV is set, which turns off the check that a job's call comes from Inngest.",
        "Unset it wherever you deploy: a production server does not start with it.",
      ),
    isPublic &&
      mode === "test" &&
      warning(
        "STRIPE_SECRET_KEY is a test key, so nobody can really pay.",
        "Use a live key, unless this is staging.",
      ),
    isLive &&
      given.STRIPE_API_URL !== undefined &&
      fault("STRIPE_API_URL sends your live key to another address.", "Unset it."),
    isLive &&
      /^signkey-(test|branch)-/.test(given.INNGEST_SIGNING_KEY ?? "") &&
      warning(
        "STRIPE_SECRET_KEY is a live key, but INNGEST_SIGNING_KEY is from a test or branch environment.",
        "Use both keys of Inngest's production environment.",
      ),
    isDeployed &&
      local.length > 0 &&
      warning(
        `These point at this machine: ${local.join(", ")}.`,
        "Set them. While `npm run dev` runs, it stands in for each service that has no variables.",
      ),
    SUPABASE_PUBLISHABLE_KEY !== undefined &&
      (SUPABASE_PUBLISHABLE_KEY.startsWith("sb_secret_") ||
        SUPABASE_PUBLISHABLE_KEY === SUPABASE_SECRET_KEY) &&
      fault("SUPABASE_PUBLISHABLE_KEY is a secret key.", "Use the sb_publishable_ key."),
    secretIsPublishable && fault("SUPABASE_SECRET_KEY is a publishable key.", "Use an sb_secret_ key."),
    SUPABASE_SECRET_KEY?.startsWith("eyJ") &&
      warning(
        "SUPABASE_SECRET_KEY is a legacy key, with which Supabase Auth counts all your visitors as one.",
        "Create an sb_secret_ key under Project Settings > API Keys.",
      ),
    isDeployed &&
      /@example\.(com|org|net)\b/.test(given.MAIL_FROM ?? "") &&
      fault(
        "MAIL_FROM is still an example address.",
        "Use one at a domain that your mail provider has verified.",
      ),
  ]);
}

/** Redacts secrets, which a service's error message may quote. Stripe's show the end of a key. */
export function withoutSecrets(text: string, given: Partial<Env>) {
  const password = given.SMTP_URL && new URL(given.SMTP_URL).password;
  const secrets = Object.entries(given).flatMap(
    ([name, value]) => (/KEY|TOKEN|SECRET/.test(name) && value) || [],
  );
  return [...secrets, ...(password ? [password, decode(password)] : [])]
    .reduce((rest, secret) => rest.replaceAll(secret, "[secret]"), text)
    .replace(/\b[sr]k_(test|live)_[\w*]+/g, "[secret]")
    .replace(/\/\/[^\s/]+@/g, "//[secret]@");
}

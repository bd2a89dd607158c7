import { LRUCache } from "lru-cache";
import { z } from "zod";
import { env } from "@/lib/env";
import { log } from "@/lib/runtime/log";
import { perProcess } from "@/lib/runtime/per-process";

/** By Supabase's name for each. To offer another, add it here. */
export const PROVIDER_NAMES = { github: "GitHub", google: "Google" };
type Provider = keyof typeof PROVIDER_NAMES;
export const PROVIDERS = Object.keys(PROVIDER_NAMES) as Provider[];

const CACHE_MS = 60_000;
const RETRY_MS = 5_000;
const DEADLINE_MS = 2_000;

const settings = z.object({ external: z.record(z.string(), z.unknown()) });

async function fetchEnabledProviders() {
  const response = await fetch(`${env().SUPABASE_URL}/auth/v1/settings`, {
    headers: { apikey: env().SUPABASE_PUBLISHABLE_KEY },
    signal: AbortSignal.timeout(DEADLINE_MS),
  });
  if (!response.ok) throw new Error(`Supabase Auth answered ${response.status}`);
  const { external } = settings.parse(await response.json());
  return PROVIDERS.filter((provider) => external[provider] === true);
}

const enabled = perProcess(
  "sign-in-providers",
  () =>
    new LRUCache<"all", Provider[]>({
      max: 1,
      ttl: CACHE_MS,
      fetchMethod: (_, last, { options }) =>
        fetchEnabledProviders().catch((error: unknown) => {
          log("warn", "Could not read which sign-in providers are enabled", { error });
          options.ttl = RETRY_MS;
          return last ?? [];
        }),
    }),
);

/** The providers that are turned on in Supabase. While it is down, this is its last answer, or else none. */
export const enabledProviders = () => enabled.forceFetch("all");

import { onRedis, withRedisBudget } from "@/lib/clients/redis";
import { db, rows } from "@/lib/clients/supabase";
import { checkDeadline } from "@/lib/metering/ledger";

/** The health route is public, so each process caches its answer this long. */
const FRESH_MS = 5_000;

let last: { at: number; health: ReturnType<typeof probe> } | undefined;

/**
 * Pings Postgres and Redis. The status is `degraded` if one is down, because checks still answer from the other.
 * Stripe and Inngest are not pinged: no check needs them.
 */
export function health() {
  if (!last || Date.now() - last.at >= FRESH_MS) last = { at: Date.now(), health: probe() };
  return last.health;
}

async function probe() {
  const state = (asked: Promise<unknown>) => asked.then(() => "ok").catch(() => "down");
  const [postgres, redis] = await Promise.all([
    state(rows(db().from("catalog_versions").select("id").limit(1).abortSignal(checkDeadline()))),
    state(withRedisBudget(() => onRedis((client) => client.ping()))),
  ]);
  return { status: postgres === redis ? postgres : "degraded", postgres, redis };
}

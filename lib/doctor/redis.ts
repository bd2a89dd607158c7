import { randomUUID } from "node:crypto";
import { onRedis } from "@/lib/clients/redis";
import { script } from "@/lib/clients/redis-script";
import { env } from "@/lib/env";
import { debit } from "@/lib/metering/calls";
import { outboxKey } from "@/lib/metering/keys";
import { CREDIT, DEBIT } from "@/lib/metering/lua/debit";
import { TRIM_AND_READ } from "@/lib/metering/lua/outbox";
import { CHECK_RATE } from "@/lib/metering/lua/rate";
import { EXTEND, STORE } from "@/lib/metering/lua/store";
import { type Finding, fault, ok, reasonOf, unknown } from "./finding";

const SCRIPTS = [DEBIT, CREDIT, CHECK_RATE, TRIM_AND_READ, STORE, EXTEND];

const send = (...command: [string, ...string[]]) => onRedis((redis) => redis.exec<string>(command));

export async function checkRedis(): Promise<Finding[]> {
  const { host } = new URL(env().UPSTASH_REDIS_REST_URL);
  try {
    // The drain needs SCAN, which Upstash's read-only token may not use.
    await send("SCAN", "0", "MATCH", outboxKey("*"), "COUNT", "1");
    return [ok(`${host} takes the token.`)];
  } catch (error) {
    const fix = "Copy the REST URL and the token that is not read-only from the database's page in Upstash.";
    return [fault(`${host} cannot be used (${reasonOf(error)}).`, fix)];
  }
}

export async function checkScripts(): Promise<Finding[]> {
  try {
    // Each is compiled whole, and returns before it does anything.
    await Promise.all(SCRIPTS.map((body) => script(`do return 1 end\n${body}`)([], [])));
    // For an org that does not exist, a debit reads and writes nothing.
    const call = { id: randomUUID(), capability: "none", amount: 1, at: Date.now() };
    const { outcome } = await debit(randomUUID(), call, { mustMatch: false });
    if (outcome !== "stale") throw new Error(`a debit for no org was ${outcome}`);
    return [ok(`Redis compiles all ${SCRIPTS.length}, and runs the one that debits.`)];
  } catch (error) {
    const fix = "Use Upstash itself: other servers do not know the Lua flag allow-key-locking.";
    return [fault(`Redis does not run them (${reasonOf(error)}).`, fix)];
  }
}

/** Upstash's CONFIG GET hides the policy, but its INFO has it. */
export async function checkEviction(): Promise<Finding[]> {
  const policy = (await send("INFO", "memory")).match(/maxmemory_policy:([\w-]+)/)?.[1];
  const fix = "Turn Eviction off in the database's settings.";
  if (!policy) return [unknown("Redis does not show its policy.", fix)];
  if (policy === "noeviction") return [ok("It is off.")];
  return [fault(`The policy is ${policy}, so a full database would drop usage that is not yet billed.`, fix)];
}

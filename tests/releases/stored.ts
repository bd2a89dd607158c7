// Reads what a stack has stored, in the same way when a fixture is recorded and when it is opened.
import type { TestStack } from "../support/test-stack";

async function redis({ env }: TestStack, ...command: unknown[]) {
  const reply = await fetch(env.UPSTASH_REDIS_REST_URL, {
    method: "POST",
    headers: { authorization: `Bearer ${env.UPSTASH_REDIS_REST_TOKEN}` },
    body: JSON.stringify(command),
  });
  const { result, error } = await reply.json();
  if (error) throw new Error(`${command[0]} ${command[1]}: ${error}`);
  return result;
}

/** The commands that would fill an empty Redis with what this one holds. */
export async function dumpRedis(stack: TestStack) {
  const commands = [];
  for (const key of await redis(stack, "KEYS", "*")) {
    const type = await redis(stack, "TYPE", key);
    if (type === "string") commands.push(["SET", key, await redis(stack, "GET", key)]);
    else if (type === "hash") commands.push(["HSET", key, ...(await redis(stack, "HGETALL", key))]);
    else if (type === "stream")
      for (const [id, fields] of await redis(stack, "XRANGE", key, "-", "+"))
        commands.push(["XADD", key, id, ...fields]);
    else throw new Error(`${key} is a ${type}, which dumpRedis cannot read yet.`);
    const ttl = await redis(stack, "PTTL", key);
    if (ttl > 0) commands.push(["PEXPIRE", key, ttl]);
  }
  return commands;
}

export async function restoreRedis(stack: TestStack, commands) {
  for (const command of commands) await redis(stack, ...command);
}

/** Every row of every table, by table. */
export async function readTables({ sql }: TestStack) {
  const tables = {};
  for (const { tablename } of await sql("select tablename from pg_tables where schemaname = 'public'")) {
    const rows = await sql(`select to_jsonb(t)::text as row from public.${tablename} t`);
    tables[tablename] = rows.map(({ row }) => JSON.parse(row));
  }
  return tables;
}

/** What each org is told that it has, and what the ledger has counted. */
export async function readAnswers({ api, sql }: TestStack, orgs) {
  const answers = {};
  for (const [name, { orgId, apiKey }] of Object.entries(orgs)) {
    answers[name] = {
      entitlements: (await api("/api/v1/entitlements", { token: apiKey })).body,
      totals: await sql(
        `select capability, period_start::text, used::int, funded::int from usage_totals
         where org_id = $1 order by 1, 2`,
        [orgId],
      ),
      packs: await sql("select amount::int, remaining::int from packs where org_id = $1", [orgId]),
    };
  }
  return answers;
}

// Projects and invitations, made several at once against their limits.
import { existsSync } from "node:fs";
import type { Model } from "./model";
import type { Round } from "./round";
import { INVITATION_MS } from "./terms";
import { type Operation, outcomeOf, record } from "./traffic";
import type { Org } from "./world";

/** The owner takes one seat. */
const COUNTS = {
  projects: { table: "projects", column: "name", live: "true", limit: "projects", taken: 0, burst: 8 },
  invitations: {
    table: "invitations",
    column: "email",
    live: "expires_at > private.now()",
    limit: "seats",
    taken: 1,
    burst: 4,
  },
};
export type Counted = keyof typeof COUNTS;
export type Insert = {
  org: Org;
  counted: Counted;
  name: string;
  outcome: "made" | "full" | "refused" | "unknown";
};

const roomFor = (counted: Counted, { limits }: Model) =>
  limits[COUNTS[counted].limit] - COUNTS[counted].taken;

const HAS_LOGBOOK = existsSync("app/api/v1/projects");

/** Half go through Logbook's API, and the rest straight to Supabase with the owner's own token. */
async function createProject(
  round: Round,
  org: Org,
  name: string,
  index: number,
): Promise<Insert["outcome"]> {
  const send = () => round.world.api("/api/v1/projects", { token: org.apiKey, body: { name } });
  const reply =
    index % 2 && HAS_LOGBOOK
      ? await record(round, { org, amount: 1, spender: "key" }, "createProject", send)
      : await org.session.supabase.from("projects").insert({ org_id: org.orgId, name });
  const refusal = reply.status === 402 ? "full" : "refused";
  return ({ admitted: "made", full: "refused", refused: refusal } as const)[outcomeOf(reply)] ?? "unknown";
}

async function invite({ world }: Round, org: Org, email: string): Promise<Insert["outcome"]> {
  const { code } = await world.browser(org).submit("inviteTeammate", { email, role: "member" });
  return ({ ok: "made", limit_reached: "full" } as const)[code] ?? "unknown";
}

/** Mostly it first clears a little room, so that the burst has a last place to race for. */
export async function planBurst(round: Round, org: Org, counted: Counted): Promise<Operation> {
  const { world, random } = round;
  const { table, column, burst } = COUNTS[counted];
  await world.signIn(org);
  const kept = Math.max(roomFor(counted, org.model) - random.between(1, 3), 0);
  const removed = random.chance(0.2) ? [] : [...org.model[counted].keys()].slice(kept);
  for (const name of removed) org.model[counted].delete(name);
  await world.stack.sql(
    `delete from ${table} where org_id = $1 and ${column} = any (string_to_array($2, ' '))`,
    [org.orgId, removed.join(" ")],
  );

  async function insert(_, index: number) {
    const name = `${round.number}-${index}@${org.name}.example`;
    const outcome = await (counted === "projects" ? createProject : invite)(round, org, name, index);
    round.inserts.push({ org, counted, name, outcome });
    world.note({ [counted]: name, outcome });
  }
  return { size: burst, run: () => Promise.all(Array.from({ length: burst }, insert)) };
}

/** Gives the violations, and adds the new rows to `after`. */
export async function judgeCount(round: Round, org: Org, after: Model, counted: Counted) {
  const { table, column, live } = COUNTS[counted];
  const found = await round.world.stack.sql(
    `select ${column} as name from ${table} where org_id = $1 and ${live}`,
    [org.orgId],
  );
  const names = found.map(({ name }) => String(name));
  const before = org.model[counted];
  const told = (outcome: Insert["outcome"]) =>
    round.inserts
      .filter((each) => each.org === org && each.counted === counted && each.outcome === outcome)
      .map(({ name }) => name);
  const owed = [...before.keys(), ...told("made")];
  const limits = [org.model, after].map((model) => roomFor(counted, model));

  const missing = owed.filter((name) => !names.includes(name));
  const stray = names.filter((name) => !owed.includes(name) && !told("unknown").includes(name));
  const violations = [
    missing.length > 0 && `Promise 7, ${org.name}: ${counted} are gone: ${missing}`,
    stray.length > 0 && `Promise 3, ${org.name}: ${counted} were refused or expired, yet are there: ${stray}`,
    names.length > Math.max(before.size, ...limits) &&
      `Promise 2, ${org.name}: ${names.length} ${counted} where the limit allows ${Math.max(...limits)}`,
    told("full").length > 0 &&
      names.length + told("unknown").length < Math.min(...limits) &&
      `Promise 1, ${org.name}: refused at ${names.length} ${counted} of ${Math.min(...limits)}`,
  ];
  const expiry = counted === "projects" ? Number.POSITIVE_INFINITY : round.startedAt + INVITATION_MS;
  for (const name of names) if (!before.has(name)) after[counted].set(name, expiry);
  return violations;
}

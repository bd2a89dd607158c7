import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { entries, rows } from "./reference/entries";
import { exportsOf, fileOf, keysOf, parametersOf } from "./reference/exports";

/** With these, each file under components that has an entry is public. A file that you add there has none. */
const PUBLIC = [
  ...["entitlements", "entitlements/types", "entitlements/problem", "billing", "billing/customer"],
  ...["catalog", "catalog/define", "brand", "env", "content-security", "orgs/queries", "metering/history"],
  ...["clients/supabase", "clients/stripe", "clients/inngest", "clients/mail", "clients/database.types"],
  ...["runtime/events", "runtime/log", "http/csv", "clients/events", "clients/log", "clients/csv"],
  ...["features", "settings", "clients/paging"],
].map((name) => `@/lib/${name}`);
/** You edit these, so what you add to them needs no entry. */
const YOURS = ["@/lib/brand", "@/lib/content-security"];
/** Its types spell out your tables. */
const GENERATED = "@/lib/clients/database.types";

const read = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => readFileSync(`${folder}/${name}`, "utf8"))
    .join("\n");

describe("docs/reference and the code", () => {
  const documented = entries.flatMap((entry) => entry.paths.map((from) => ({ ...entry, from })));
  // The deprecated path has all that the current one has.
  for (const event of documented.filter(({ from }) => from === "@/lib/runtime/events"))
    documented.push({ ...event, from: "@/lib/clients/events" });

  const paths = new Set([...PUBLIC, ...documented.map(({ from }) => from)]);
  const exported = new Map([...paths].map((from) => [from, exportsOf(fileOf(from))]));
  const hasEntry = (name) => entries.some((entry) => entry.name === name);
  const current = documented
    .map((entry) => ({ ...entry, definition: exported.get(entry.from).get(entry.name) }))
    .filter(({ definition, from }) => definition && from !== GENERATED);
  const label = ({ name, from }) => `${name} of ${from}`;

  test("every public export has an entry", () => {
    const known = new Set(documented.map(label));
    const wanted = [...exported]
      .filter(([from]) => !YOURS.includes(from))
      .flatMap(([from, names]) => [...names.keys()].map((name) => label({ name, from })));
    expect(PUBLIC.filter((from) => !documented.some((entry) => entry.from === from))).toEqual([]);
    expect(wanted.filter((name) => !known.has(name))).toEqual([]);
  });

  // Forks rely on these. Keep the old name as a deprecated alias, and do not delete its entry.
  test("every name that has an entry is still exported from its path", () => {
    expect(documented.filter(({ from, name }) => !exported.get(from).has(name)).map(label)).toEqual([]);
  });

  test("every function's entry says what it returns and what it throws", () => {
    const functions = current.filter(
      ({ name, definition, deprecated }) =>
        !deprecated && /^[a-z]/.test(name) && definition.nodes.some(parametersOf),
    );
    expect(functions.map(({ name }) => name)).toContain("consume");
    expect(functions.filter(({ saysOutcome }) => !saysOutcome).map(label)).toEqual([]);
  });

  test("an entry names every option, prop and field, and lists none that is gone", () => {
    const mistakes = current.flatMap((entry) => {
      const keys = keysOf(entry.definition, hasEntry);
      // A deprecated option is named in a second entry, and a deprecated export needs none named.
      const mentions = current
        .filter((each) => label(each) === label(entry))
        .flatMap((each) => each.mentions);
      const exempt = entry.deprecated || YOURS.includes(entry.from);
      const missing = exempt ? [] : keys.filter((key) => !mentions.includes(key));
      const listable = entry.definition.nodes.some(parametersOf)
        ? keysOf(entry.definition, () => false)
        : keys;
      return [
        ...missing.map((key) => `${label(entry)} does not name ${key}`),
        ...entry.listedKeys
          .filter((key) => !listable.includes(key))
          .map((key) => `${label(entry)} has no ${key}`),
      ];
    });
    expect(mistakes).toEqual([]);
  });

  test("every event is listed under the name that it is sent with", () => {
    const sent = [...exported.get("@/lib/runtime/events")].map(
      ([event, { nodes }]) => `\`${event}\` \`${nodes[0].init.arguments[0].value}\``,
    );
    const listed = rows.filter(({ first }) => first === "event").map(({ event, name }) => `${event} ${name}`);
    expect(listed.sort()).toEqual(sent.sort());
  });

  test("every job id that is listed is in use", () => {
    const jobs = read("inngest", /\.ts$/);
    const listed = rows.filter(({ first }) => first === "job").flatMap(({ job }) => job.match(/[\w-]+/g));
    expect(listed).not.toEqual([]);
    expect(listed.filter((id) => !jobs.includes(`id: "${id}"`))).toEqual([]);
  });
});

describe("docs/reference and the migrations", () => {
  const helpers = entries.filter(({ name }) => name.startsWith("private."));
  // The starter's own migrations, without Logbook's or yours.
  const sql = read("supabase/migrations", /^20261201000|_tollgate_/).replace(/--.*/g, "");
  const parameters = new Map();
  for (const [, verb, name, list] of sql.matchAll(
    /(create|replace|drop) function (?:if exists )?(private\.\w+)\s*(?:\(([^)]*)\))?/g,
  )) {
    if (verb === "drop") parameters.delete(name);
    else
      parameters.set(
        name,
        [...list.matchAll(/(?:^|,)\s*(?:variadic )?(\w+)/g)].map(([, word]) => word),
      );
  }

  test("every helper that an SQL example in the docs calls has an entry", () => {
    const examples = read("docs", /\.md$/).match(/^```sql[\s\S]*?^```$/gm);
    const called = new Set(examples.join("\n").match(/private\.\w+(?=\()/g));
    const missing = [...called].filter(
      (name) => parameters.has(name) && !helpers.some((helper) => helper.name === name),
    );
    expect(called).toContain("private.limit_rows");
    expect(missing).toEqual([]);
  });

  test.each(helpers)("$name exists, and its entry has its arguments and its outcome", (helper) => {
    expect([...parameters.keys()]).toContain(helper.name);
    expect(helper.mentions).toEqual(expect.arrayContaining(parameters.get(helper.name)));
    expect(helper.saysOutcome).toBe(true);
  });
});

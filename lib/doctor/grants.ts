import { type Finding, fault, findingsOrOk, listNames, missingFrom, unknown, warning } from "./finding";
import { type Migrations, readSchema, type SchemaReport } from "./schema";

type Grant = SchemaReport["grants"][number];

const keyOf = ({ role, object, privilege }: Grant) => `${role} may ${privilege} on ${object}`;
const runSql = (statements: string[]) => ["Run this in Supabase's SQL editor:", ...statements].join("\n");

function without(grants: Grant[], others: Grant[]) {
  const known = new Set(others.map(keyOf));
  return grants.filter((grant) => !known.has(keyOf(grant)));
}

/** One statement for each object and role. */
function statements(grants: Grant[], write: (privileges: string, object: string, role: string) => string) {
  const together = (grant: Grant) =>
    grants.filter(({ role, object }) => role === grant.role && object === grant.object);
  const each = grants.map((grant) =>
    write(
      together(grant)
        .map(({ privilege }) => privilege)
        .join(", "),
      grant.object,
      grant.role,
    ),
  );
  return [...new Set(each)];
}

/** Compares the database's grants with those that the migrations give, on the objects that both have. */
function compare(found: SchemaReport, wanted: SchemaReport): Finding | false {
  const shared = ({ object }: Grant) => found.objects.includes(object) && wanted.objects.includes(object);
  const extra = without(found.grants, wanted.grants).filter(shared);
  const toGrant = without(wanted.grants, found.grants).filter(shared);
  // A grant on a table hides those on its columns, and revoking it takes them away.
  const hidden = new Set(extra.map(keyOf));
  const missing = toGrant.filter((grant) => !hidden.has(keyOf(grant).replace(/ \(.*\) on /, " on ")));
  const lines = [
    ...(extra.length > 0 ? [`${extra.length} too many: ${listNames(extra.map(keyOf))}.`] : []),
    ...(missing.length > 0
      ? [`${missing.length} too few. It should be that ${listNames(missing.map(keyOf))}.`]
      : []),
  ];
  return (
    lines.length > 0 &&
    fault(
      lines.join("\n"),
      runSql([
        // A role may have a privilege only because everyone has it.
        ...statements(extra, (what, object, role) => `revoke ${what} on ${object} from public, ${role};`),
        ...statements(toGrant, (what, object, role) => `grant ${what} on ${object} to ${role};`),
      ]),
    )
  );
}

export async function checkGrants({ result }: Migrations): Promise<Finding[]> {
  const found = await readSchema();
  if (!found) return [unknown("the migrations have not been applied.")];
  const wanted = result instanceof Error ? undefined : result;
  const { tablesWithoutRls, viewsPastRls } = found;
  const openToAnyone = found.grants
    .filter(({ role, privilege }) => role === "anon" && privilege === "execute")
    .map(({ object }) => object);
  // Report an added policy only if it is on a table that the migrations create.
  const addedPolicies = missingFrom(found.objects, wanted?.objects ?? []).filter((object) =>
    wanted?.objects.includes(object.match(/^policy .* on (table .*)$/)?.[1] ?? ""),
  );

  return findingsOrOk("They are exactly those of the migrations, and every table has row-level security.", [
    tablesWithoutRls.length > 0 &&
      fault(
        `Row-level security is off for ${listNames(tablesWithoutRls)}.`,
        runSql(tablesWithoutRls.map((table) => `alter table ${table} enable row level security;`)),
      ),
    viewsPastRls.length > 0 &&
      fault(
        `These views bypass row-level security: ${listNames(viewsPastRls)}.`,
        runSql(viewsPastRls.map((view) => `alter view ${view} set (security_invoker = true);`)),
      ),
    openToAnyone.length > 0 &&
      fault(
        `Anyone, signed in or not, may run ${listNames(openToAnyone)}.`,
        runSql(openToAnyone.map((name) => `revoke execute on ${name} from public, anon;`)),
      ),
    addedPolicies.length > 0 &&
      warning(
        `No migration makes ${listNames(addedPolicies)}. It may let members see or change more.`,
        "Drop it, or put it in a migration.",
      ),
    wanted ? compare(found, wanted) : unknown("which grants the migrations give is not known."),
  ]);
}

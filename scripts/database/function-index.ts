import { parse } from "libpg-query";
import { rehearseMigrations } from "../rehearse-migrations";

type Migration = { name: string; text: string };
type Entry = { signature: string; defined: string; altered: string[] };

const HEADER = `# SQL functions

Generated from the migrations by \`npm run db:types\`. Do not edit.

Each function links to the statement that last created or replaced it, and to any \`alter function\` since.

`;

/** Postgres itself records which function each statement touched, so overloads, renames and drops need no code here. */
const RECORD_CHANGES = `
  reset role;
  create schema function_index;
  create table function_index.changes (id serial, function_id oid, is_definition boolean, location text);
  create function function_index.record() returns event_trigger language plpgsql security definer as $$ begin
    insert into function_index.changes (function_id, is_definition, location)
    select objid, command_tag like 'CREATE%', current_setting('function_index.location')
    from pg_event_trigger_ddl_commands()
    where command_tag ~ '^(CREATE|ALTER) (FUNCTION|PROCEDURE|ROUTINE)$' and not in_extension;
  end $$;
  create event trigger function_index on ddl_command_end execute function function_index.record();
  set role project_owner;`;

const LIST_FUNCTIONS = `
  select format('%s.%s(%s)', pronamespace::regnamespace, proname, oidvectortypes(proargtypes)) collate "C" as signature,
    definition.location as defined,
    array(select location from function_index.changes where function_id = pg_proc.oid and id > definition.id order by id) as altered
  from pg_proc, lateral (
    select id, location from function_index.changes where function_id = pg_proc.oid and is_definition order by id desc limit 1
  ) definition
  order by signature`;

const SPACE_AND_COMMENTS = /^(\s|--.*|\/\*[\s\S]*?\*\/)*/;

/** A Markdown list of the functions that exist after the last migration, with the file and line of each. */
export async function generateFunctionIndex(migrations: Migration[]) {
  const database = await rehearseMigrations([
    { name: "function_index.sql", text: RECORD_CHANGES },
    ...(await Promise.all(migrations.map(withLocations))),
  ]);
  await database.exec("reset role; set search_path = public");
  const { rows } = await database.query<Entry>(LIST_FUNCTIONS).finally(() => database.close());
  const lines = rows.map(({ signature, defined, altered }) => {
    const since = altered.length > 0 ? `, altered by ${altered.map(link).join(", ")}` : "";
    return `- \`${signature}\`: ${link(defined)}${since}\n`;
  });
  return HEADER + lines.join("");
}

const link = (location: string) =>
  `[${location}](migrations/${encodeURI(location).replace(/:(\d+)$/, "#L$1")})`;

/** Before each statement, sets `function_index.location` to its file and line. */
async function withLocations({ name, text }: Migration): Promise<Migration> {
  // The parser counts in bytes. The added `;` gives a length to a last statement that has none.
  const bytes = Buffer.from(text);
  const { stmts = [] } = await parse(`${text}\n;`);
  const statements = stmts.map(({ stmt_location: start = 0, stmt_len: length = 0 }) => {
    const statement = bytes.subarray(start, start + length).toString();
    const before = bytes.subarray(0, start).toString() + statement.match(SPACE_AND_COMMENTS)?.[0];
    return `set function_index.location = $file$${name}:${before.split("\n").length}$file$;${statement}\n;`;
  });
  return { name, text: statements.join("") };
}

import {
  type GeneratorMetadata,
  generateTypescript,
  introspect,
  pgTypeToTsType,
  sortGeneratorMetadata,
} from "@supabase/postgrest-typegen";
import { rehearseMigrations } from "../rehearse-migrations";

const HEADER = "// Generated from supabase/migrations by `npm run db:types`. Do not edit.\n\n";

const ROW_ALIAS = `
/** @deprecated Use \`Tables\`. */
export type Row<Name extends keyof Database["public"]["Tables"]> = Database["public"]["Tables"][Name]["Row"]
`;

/**
 * The types of the `public` schema, from the library behind `supabase gen types`.
 * Three adjustments keep code that was written for release 1 compiling. docs/database.md lists them.
 */
export async function generateTypes(migrations: { name: string; text: string }[]) {
  const database = await rehearseMigrations(migrations);
  const metadata = await introspect(database, { includedSchemas: ["public"] }).finally(() =>
    database.close(),
  );
  const source = await generateTypescript(sortGeneratorMetadata(withUnknownColumnsAsText(metadata)), {
    detectOneToOneRelationships: true,
  });
  return HEADER + source.replaceAll("NonNullable<Json>", "Json") + ROW_ALIAS;
}

/** The Data API sends `inet`, `tsvector` and the like as strings, which the library types as `unknown`. */
function withUnknownColumnsAsText(metadata: GeneratorMetadata): GeneratorMetadata {
  const [schema] = metadata.schemas;
  const columns = metadata.columns.map((column) => {
    const type = schema && pgTypeToTsType(schema, column.format, metadata, column.type_schema);
    if (type === "unknown") return { ...column, format: "text" };
    return type === "(unknown)[]" ? { ...column, format: "_text" } : column;
  });
  return { ...metadata, columns };
}

import { type Catalog, parseCatalog } from "@/lib/catalog";
import { importPricing } from "./import-pricing";
import { readJsonFile, requireFile } from "./json-file";

/** Reads a pricing file, in TypeScript or JSON. */
export async function readPricing(file: string): Promise<Catalog> {
  if (/\.json$/i.test(file)) return parseCatalog(withoutSchema(await readJsonFile(file)));
  await requireFile(file);
  if (!/\.[cm]?[jt]s$/.test(file)) throw new Error(`${file} must end in .ts or .json.`);
  const exported = (await importPricing(file)).default;
  if (!exported) throw new Error(`${file} has no default export.`);
  return parseCatalog(exported);
}

function withoutSchema(json: unknown) {
  if (typeof json !== "object" || json === null || !("$schema" in json)) return json;
  const { $schema, ...pricing } = json;
  return pricing;
}

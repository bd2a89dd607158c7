import { readdirSync, readFileSync } from "node:fs";
import { type Catalog, findCapability, type Kind } from "@/lib/catalog";
import { db, rows } from "@/lib/clients/supabase";
import { readPricing } from "./pricing-file";

const HELPER_CALL =
  /private\.(?:(limit_rows|freeze_excess|freeze_with)\s*\([^,()]*,|(orgs_with)\s*\()\s*'([^']*)'/g;

/**
 * Throws, naming each file and line, if a migration gives `limit_rows`, `freeze_excess`, `freeze_with`
 * or `orgs_with` a key that is no capability of the right kind. A table that has been dropped since does not count.
 */
export async function checkMigrationKeys(wanted: Catalog, folder = "supabase/migrations") {
  const unknown = helperCalls(folder).filter((call) => !fits(wanted, call));
  if (unknown.length === 0) return;
  // `wanted` may come from another file, and the app knows the capabilities of this one in any case.
  const own = await readPricing("pricing.config.ts");
  const inUse = await rows(db().rpc("capabilities_in_schema"));
  const mistakes = unknown.filter((call) => !fits(own, call) && inUse.includes(call.key));
  if (mistakes.length === 0) return;
  throw new Error(
    [
      "The pricing was not published.",
      ...mistakes.map((call) => describe(wanted, call)),
      "Declare the capability, or correct the key: see docs/enforcing.md#a-misspelt-key.",
    ].join("\n"),
  );
}

type Call = { place: string; helper: string; key: string; kinds: Kind[] };

function helperCalls(folder: string): Call[] {
  return readdirSync(folder)
    .filter((name) => name.endsWith(".sql"))
    .flatMap((name) => {
      const sql = readFileSync(`${folder}/${name}`, "utf8").replace(/--.*/g, "");
      return [...sql.matchAll(HELPER_CALL)].map(({ 1: counting, 2: gating = "", 3: key = "", index }) => ({
        place: `${folder}/${name}:${sql.slice(0, index).split("\n").length}`,
        helper: counting ?? gating,
        key,
        kinds: counting ? ["count"] : ["gate", "tier"],
      }));
    });
}

const fits = (catalog: Catalog, { key, kinds }: Call) =>
  kinds.some((kind) => kind === findCapability(catalog, key)?.kind);

function describe(catalog: Catalog, call: Call) {
  const { place, helper, key, kinds } = call;
  const kind = findCapability(catalog, key)?.kind;
  const choices = Object.keys(catalog.capabilities).filter((each) => fits(catalog, { ...call, key: each }));
  const cause = kind ? `is a ${kind}` : "is not in the pricing";
  return `${place}: "${key}" ${cause}. ${helper} needs a ${kinds.join(" or a ")}: ${choices.join(", ")}.`;
}

import { invalid } from "./problem";
import { definitionOf, entriesOf, type Schema, schemaAt } from "./schema-parts";

// A route ignores the fields that it does not know, so that a client that sends more keeps working.

/** The kinds of field that are dangerous to ignore, and what callers name them, in lower case and with no _ or -. */
const SPELLINGS = {
  time: /^(timestamp|time|ts|date|datetime|when|at|(created|occurred|used)(at)?|eventtime|usagedate)$/,
  start: /^(from|since|starts?(at|date|time)?|validfrom|effective(at|date|from)|notbefore)$/,
  expiry:
    /^(until|validuntil|ends?(at|date|time)?|expir(es?|y|ation)(at|in|date|time)?|(ttl|timeout|duration)(seconds|ms)?)$/,
  key: /^(key|identifier|(idempotency|dedupe?|deduplication)(key|id)?)$/,
  dryRun: /^dryrun$/,
  period: /^(period|interval|per|window|frequency|resets?)$/,
};

/** For each kind of field that must not be ignored, what to send instead: `{ expiry: "Send ttlSeconds." }`. */
export type RefusedFields = Partial<Record<keyof typeof SPELLINGS, string>>;

const MAX_NAMED = 20;

/** Throws a 400 if the input has a field that the schema would drop, though it changes what the call means. */
export function checkRefusedFields(schema: Schema, input: unknown, refused: RefusedFields) {
  const def = definitionOf(schema);
  const kinds = Object.keys(refused) as (keyof RefusedFields)[];
  if (Array.isArray(input)) return;
  for (const [key, value] of entriesOf(input)) {
    if (value === null || value === false || schemaAt(def, key)) continue;
    const spelling = String(key).toLowerCase().replace(/[_-]/g, "");
    const kind = kinds.find((each) => SPELLINGS[each].test(spelling));
    if (kind) throw invalid(String(key).slice(0, 200), `is not a field of this call. ${refused[kind]}`);
  }
}

/** The first 20 fields that parsing drops, such as `events.*.level`, percent-encoded for a header. */
export function ignoredFields(schema: Schema, input: unknown): string[] {
  const names = new Set<string>();
  function visit(outer: Schema, value: unknown, prefix: string) {
    if (typeof value !== "object") return;
    const def = definitionOf(outer);
    if (def.type !== "object" && def.type !== "array") return;
    for (const [key, item] of entriesOf(value)) {
      if (names.size === MAX_NAMED) return;
      const name = prefix + (typeof key === "number" ? "*" : encodeURIComponent(key));
      const inner = schemaAt(def, key);
      if (inner) visit(inner, item, `${name}.`);
      else names.add(name.slice(0, 100));
    }
  }
  visit(schema, input, "");
  return [...names];
}

import type { z } from "zod";

// For walking a request's input beside its Zod schema.

export type Schema = z.core.$ZodType;

type Definition = z.core.$ZodTypes["_zod"]["def"];

/** The definition inside any `.optional()`, `.default()` and the like. What `.catch()` wraps may fail, so that stays. */
export function unwrap(schema: Schema): Definition {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (def.type === "lazy") return unwrap(def.getter());
  return "innerType" in def && def.type !== "catch" ? unwrap(def.innerType) : def;
}

/** The definition of the schema that first sees a value, also before a `.transform()` or a `.pipe()`. */
export function definitionOf(schema: Schema): Definition {
  const def = unwrap(schema);
  return def.type === "pipe" ? definitionOf(def.in) : def;
}

/** The schema for one item or field of a container, if the container's schema has one. */
export function schemaAt(def: Definition, key: string | number): Schema | undefined {
  if (typeof key === "number") {
    if (def.type === "array") return def.element;
    if (def.type === "tuple") return def.items[key] ?? def.rest ?? undefined;
    return def.type === "set" || def.type === "map" ? def.valueType : undefined;
  }
  if (def.type === "object") return Object.hasOwn(def.shape, key) ? def.shape[key] : def.catchall;
  return def.type === "record" && def.mode !== "loose" ? def.valueType : undefined;
}

/** What a value holds, read lazily. A Set, a Map and a FormData can be an action's input. */
export function* entriesOf(value: unknown): Generator<[key: string | number, item: unknown]> {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return;
  if (Array.isArray(value) || value instanceof Set || value instanceof Map || value instanceof FormData) {
    let index = 0;
    for (const item of value.values()) yield [index++, item];
  } else {
    for (const key of Object.keys(value)) yield [key, (value as Record<string, unknown>)[key]];
  }
}

import { z } from "zod";

// For walking a request's input beside its Zod schema.

export type Schema = z.core.$ZodType;

/** The definition of the schema that first sees a value, inside any `.optional()`, `.transform()` and the like. */
export function definitionOf(schema: Schema) {
  let { def } = (schema as z.core.$ZodTypes)._zod;
  while (true) {
    // What `.catch()` wraps may fail, and `z.preprocess()` hands its schema another value.
    if (def.type === "catch" || (def.type === "pipe" && def.in instanceof z.core.$ZodTransform)) return def;
    const inner =
      "innerType" in def ? def.innerType : def.type === "pipe" ? def.in : def.type === "lazy" && def.getter();
    if (!inner) return def;
    def = (inner as z.core.$ZodTypes)._zod.def;
  }
}

/** The schema for one item or field of a container, if the container's schema has one. */
export function schemaAt(def: ReturnType<typeof definitionOf>, key: string | number): Schema | undefined {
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

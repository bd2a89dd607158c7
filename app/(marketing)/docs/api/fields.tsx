import type { Schema } from "@/lib/guards/openapi";

export type Field = { name: string; schema: Schema; note?: string };

const isSchema = (given: unknown): given is Schema =>
  typeof given === "object" && given !== null && !Array.isArray(given);

/** An object's fields and theirs, with names such as `events[].name`. */
export function fieldsOf(schema: Schema, prefix = ""): Field[] {
  const { items, additionalProperties: values, properties = {}, required } = schema;
  if (isSchema(items)) return fieldsOf(items, `${prefix}[]`);
  if (isSchema(values)) return fieldsOf(values, `${prefix}.*`);
  return Object.entries(properties).flatMap(([key, inner]) => {
    if (!isSchema(inner)) return [];
    const name = prefix ? `${prefix}.${key}` : key;
    return [
      { name, schema: inner, note: required?.includes(key) ? undefined : "optional" },
      ...fieldsOf(inner, name),
    ];
  });
}

function typeOf(schema: Schema): string {
  const {
    anyOf,
    enum: values = "const" in schema ? [schema.const] : undefined,
    format,
    type = "any",
  } = schema;
  if (anyOf) return anyOf.map(typeOf).join(" | ");
  if (values) return values.map((value) => JSON.stringify(value)).join(" | ");
  const [least, most] = [schema.minimum ?? schema.minLength, schema.maximum ?? schema.maxLength];
  const unit = type === "string" ? " characters" : "";
  const range = most === undefined ? "" : `, ${least ?? "up"} to ${most.toLocaleString("en-US")}${unit}`;
  const fallback = schema.default === undefined ? "" : `, ${JSON.stringify(schema.default)} by default`;
  return (format ?? [type].flat().join(" | ")) + range + fallback;
}

export function Fields({ title, fields }: { title: string; fields: Field[] }) {
  if (fields.length === 0) return null;
  return (
    <div className="text-sm">
      <h3 className="pb-2 font-medium">{title}</h3>
      <dl>
        {fields.map(({ name, schema, note }) => (
          <div key={name} className="wrap-anywhere grid gap-x-4 border-t py-2 sm:grid-cols-[16rem_1fr]">
            <dt>
              <code className="text-[13px]">{name}</code>{" "}
              {note && <span className="text-subtle text-xs">{note}</span>}
            </dt>
            <dd className="text-subtle">
              {typeOf(schema)}
              {schema.description && <p className="text-foreground">{schema.description}</p>}
            </dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

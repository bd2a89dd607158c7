import path from "node:path";
import { fileURLToPath } from "node:url";
import { z } from "zod";
import { StackError } from "./stack-error";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

const PORT_RULE = "must be a whole number from 1 to 65534 (the panel takes the next port)";

const schema = z.object({
  PORT: z.coerce.number(PORT_RULE).int(PORT_RULE).min(1, PORT_RULE).max(65534, PORT_RULE).default(3000),
  LOCAL_BACKEND: z.enum(["embedded", "servers"], 'must be "embedded" or "servers"').default("embedded"),
});

export type Backend = z.infer<typeof schema>["LOCAL_BACKEND"];
export type Settings = ReturnType<typeof readSettings>;

export function readSettings() {
  const parsed = schema.safeParse({ PORT: variable("PORT"), LOCAL_BACKEND: variable("LOCAL_BACKEND") });
  if (!parsed.success) {
    const faults = parsed.error.issues.map(({ path, message }) => `${path.join()} ${message}.`);
    throw new StackError([...new Set(faults)].join("\n"));
  }
  const { PORT: port, LOCAL_BACKEND: backend } = parsed.data;
  // Tests set LOCAL_QUICK: see `quick` in tests/support/test-stack.ts.
  return { port, backend, dataDir: dataDirectory(), quick: Boolean(variable("LOCAL_QUICK")) };
}

export function dataDirectory() {
  return path.resolve(ROOT, variable("LOCAL_DATA_DIR") ?? ".local");
}

/** A blank value counts as unset, so a plain copy of .env.example changes nothing. */
export function variable(name: string) {
  return process.env[name]?.trim() || undefined;
}

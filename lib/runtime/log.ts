import { requestId } from "./request-id";

type Fields = Record<string, unknown>;

/**
 * Writes one line of JSON to the console, with the time and the id of the current request.
 * An Error among `fields` is written as its name, message and cause, and at level "error" its stack.
 *
 * @example
 * log("warn", "Could not send the report", { orgId, error });
 */
export function log(level: "info" | "warn" | "error", message: string, fields: Fields = {}) {
  const time = new Date().toISOString();
  void requestId().then((id) => {
    const line = { level, time, message, requestId: id, ...fields };
    console[level](
      JSON.stringify(line, (_, value) => (value instanceof Error ? describe(value, level) : value)),
    );
  });
}

function describe({ name, message, stack, cause }: Error, level: string) {
  return { name, message: message.slice(0, 500), cause, stack: level === "error" ? stack : undefined };
}

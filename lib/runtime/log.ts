import { requestId } from "./request-id";

type Fields = Record<string, unknown>;

/** One JSON object a line, which every log service can index. It names the request that is being served. */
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

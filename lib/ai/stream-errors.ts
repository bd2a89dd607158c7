import { ProblemError, problem } from "@/lib/http/problem";

/**
 * The `onError` of a UI message stream. It returns a problem as JSON, which `<ProblemNotice>` shows in the browser.
 * A provider's own message is never sent, since it may name your account.
 *
 * @example
 * return result.toUIMessageStreamResponse({ onError: problemText });
 */
export function problemText(error: unknown): string {
  const last = lastErrorOf(error);
  const failure = problem("unavailable", "The answer could not be finished. Try again in a moment.");
  return JSON.stringify(last instanceof ProblemError ? last.problem : failure);
}

/**
 * Waits until the result of `streamText` has begun, and throws if it was refused or failed before that. A guard then
 * answers with the error's status, where the stream would have been a 200.
 *
 * @example
 * await streamStarted(result);
 * return result.toTextStreamResponse();
 */
export async function streamStarted(result: {
  fullStream: ReadableStream<{ type: string; error?: unknown }>;
}) {
  const reader = result.fullStream.getReader();
  let { value: part } = await reader.read();
  // The SDK sends "start" before it calls the model.
  if (part?.type === "start") ({ value: part } = await reader.read());
  // This is one of several copies of the stream, and its cancel resolves only when all have ended.
  reader.cancel().catch(() => {});
  if (part?.type === "error") throw lastErrorOf(part.error);
}

/** After a retry, the SDK wraps whatever the last try threw. */
const lastErrorOf = (error: unknown): unknown => Object(error).lastError ?? error;

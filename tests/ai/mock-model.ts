import { APICallError, streamText, wrapLanguageModel } from "ai";
import { MockLanguageModelV3 } from "ai/test";
import { metered } from "@/lib/entitlements";

/** Four bytes, so that an estimate counts each as one token. */
export const WORD = "tok ";

export const words = (count: number) => [
  { type: "text-start", id: "1" },
  ...Array.from({ length: count }, () => ({ type: "text-delta", id: "1", delta: WORD })),
];

export const finish = ({ input, output, cachedInput }: Record<string, number> = {}, reason = "stop") => ({
  type: "finish",
  finishReason: { unified: reason, raw: reason },
  usage: { inputTokens: { total: input, cacheRead: cachedInput }, outputTokens: { total: output } },
});

/** The SDK retries it, without a pause. */
export const overloaded = () =>
  new APICallError({
    message: "Overloaded, account 42",
    url: "mock",
    requestBodyValues: {},
    statusCode: 529,
    responseHeaders: { "retry-after-ms": "0" },
  });

/** A step that waits until the call is aborted, and then fails as `fetch` does. */
export const hang = ({ abortSignal }) =>
  new Promise((_, reject) => {
    if (abortSignal.aborted) reject(abortSignal.reason);
    abortSignal.addEventListener("abort", () => reject(abortSignal.reason));
  });

/** A provider's stream. A step is a part to send, an Error to break off with, or a function to wait for. */
export function streamOf(steps, params) {
  const left = [...steps];
  const source = {
    async pull(stream) {
      while (typeof left[0] === "function") await left.shift()(params);
      const step = left.shift();
      if (step instanceof Error) throw step;
      if (step) stream.enqueue(step);
      else stream.close();
    },
  };
  return { stream: new ReadableStream(source, { highWaterMark: 0 }) };
}

/** A model that streams one list of steps for each call. In place of a list, an Error fails the call. */
export function streaming(...calls) {
  return new MockLanguageModelV3({
    async doStream(params) {
      const next = calls.shift();
      const steps = typeof next === "function" ? await next(params) : next;
      if (steps instanceof Error) throw steps;
      return streamOf(steps, params);
    },
  });
}

/**
 * One streamed chat on `sellCredits`'s meter, which has been settled when this resolves. The model reads `input` tokens
 * and writes `output`, or fewer if its limit is lowered. After that it finishes, or is aborted, or fails.
 *
 * Returns the `tokens` that should have been charged, which are null after a failure or a refusal, and a refusal's `problem`.
 */
export async function chat(caller, { input, output, end = "finish" }) {
  const abort = new AbortController();
  let tokens = null;
  const provider = streaming(({ maxOutputTokens }) => {
    const written = Math.min(output, maxOutputTokens);
    if (end !== "fail") tokens = { input, output: written };
    const ending = {
      finish: [finish(tokens ?? {}, written < output ? "length" : "stop")],
      abort: [() => abort.abort(), hang],
      fail: [{ type: "error", error: overloaded() }],
    }[end];
    // One long piece, since thousands of short ones would be slow.
    return [...words(0), { type: "text-delta", id: "1", delta: WORD.repeat(written) }, ...ending];
  });
  const middleware = metered({ meter: "credits", action: "chat", countInput: () => input, ...caller });
  const model = wrapLanguageModel({ model: provider, middleware });

  // The SDK reports an abort before the charge is made, so this waits for the model's own stream to end.
  let ended: Promise<unknown> | undefined;
  const doStream = async (params) => {
    const [stream, copy] = (await model.doStream(params)).stream.tee();
    ended = copy.pipeTo(new WritableStream()).catch(() => {});
    return { stream };
  };
  let problem = null;
  await streamText({
    model: { ...model, doStream },
    prompt: "Hello",
    maxOutputTokens: 2 * output,
    abortSignal: abort.signal,
    onError({ error }) {
      problem = error.problem ?? null;
      if (!problem && !APICallError.isInstance(error)) console.error(error);
    },
  }).consumeStream();
  await ended;
  return { tokens, problem };
}

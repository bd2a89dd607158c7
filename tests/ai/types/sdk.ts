import { type LanguageModelMiddleware, streamText, wrapLanguageModel } from "ai";
import { MockLanguageModelV3 } from "ai/test";
import { metered } from "@/lib/ai/metered";
import { problemText, streamStarted } from "@/lib/ai/stream-errors";

declare const options: Parameters<typeof metered>[0];
const middleware: LanguageModelMiddleware = metered(options);
const model = wrapLanguageModel({
  model: new MockLanguageModelV3(),
  middleware: [middleware, metered(options)],
});

const result = streamText({ model, prompt: "Hello" });
await streamStarted(result);
result.toUIMessageStreamResponse({ onError: problemText });

// @ts-expect-error: the meter has no such action
metered({ orgId: "", meter: "api_calls", action: "no such action" });

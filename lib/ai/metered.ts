import type { MeterKey } from "@/lib/catalog";
import { relay } from "./relay";
import type { AnswerPart, Finish, ModelCall } from "./sdk-types";
import { type MeteredOptions, startCall } from "./start-call";

/**
 * A middleware for the AI SDK that charges each call of a language model to a meter. It holds the worst case first,
 * lowers the output limit to what the caller can afford, and then charges what was used, also after an abort.
 * A provider's failure costs nothing.
 *
 * The model throws a ProblemError for a refusal or a bad option, and an Outage if the limit cannot be checked.
 *
 * @example
 * const middleware = metered({ orgId, userId, meter: "credits", action: "chat" });
 * const { text } = await generateText({ model: wrapLanguageModel({ model, middleware }), prompt });
 */
export function metered<K extends MeterKey>(options: MeteredOptions<K>) {
  return {
    specificationVersion: "v3" as const,

    async wrapGenerate<Params extends ModelCall, Answer extends Finish & { content: AnswerPart[] }>(given: {
      params: Params;
      model: { doGenerate(params: Params): PromiseLike<Answer> };
    }): Promise<Answer> {
      const call = await startCall(options, given.params);
      try {
        const answer = await given.model.doGenerate(call.params);
        for (const part of answer.content) call.add(part);
        return await call.finish(answer);
      } catch (error) {
        await call.end("failed");
        throw error;
      }
    },

    async wrapStream<Params extends ModelCall, Part extends AnswerPart>(given: {
      params: Params;
      model: { doStream(params: Params): PromiseLike<{ stream: ReadableStream<Part> }> };
    }) {
      const call = await startCall(options, given.params);
      try {
        const answer = await given.model.doStream(call.params);
        return { ...answer, stream: relay(answer.stream, call) };
      } catch (error) {
        await call.end("failed");
        throw error;
      }
    },
  };
}

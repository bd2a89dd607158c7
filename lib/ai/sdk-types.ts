// What we read of the AI SDK's types, in versions 6 and 7. They are not imported, so the SDK need not be installed.
// tests/ai/types checks that the real ones fit.

/** One call to a model, as the SDK passes it to a provider. */
export type ModelCall = {
  prompt: { role: string; content: string | PromptPart[] }[];
  tools?: unknown[];
  responseFormat?: unknown;
  maxOutputTokens?: number;
  providerOptions?: Record<string, Record<string, unknown>>;
  abortSignal?: AbortSignal;
};

export type PromptPart = {
  type: string;
  text?: string;
  mediaType?: string;
  data?: unknown;
  output?: { type: string; value?: unknown };
};

export type Usage = {
  inputTokens?: { total?: number; noCache?: number; cacheRead?: number; cacheWrite?: number };
  outputTokens?: { total?: number; text?: number; reasoning?: number };
};

/** The last part of a stream has these, and so does a whole answer. */
export type Finish = { usage?: Usage; finishReason?: { unified: string }; providerMetadata?: object };

/** A part of a stream, or of a whole answer's `content`. */
export type AnswerPart = Finish & {
  type: string;
  id?: string;
  delta?: string;
  text?: string;
  toolCallId?: string;
  input?: string;
};

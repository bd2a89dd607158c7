import type { Tokens } from "@/lib/catalog";
import type { AnswerPart, Finish, Usage } from "./sdk-types";
import { IMAGE_TOKENS } from "./worst-case";

/** Usual for English. It is used only where the provider gives no figure. */
export const BYTES_PER_TOKEN = 4;

/** The caller `stopped` the call, the provider `failed`, or the answer `ended`, by itself or at a time limit. */
export type Ending = "stopped" | "failed" | "ended";

/** Follows one answer, to say at its end which tokens to charge. `likelyInput` is for when the provider does not say. */
export class Tally {
  private produced = 0;
  private sawError = false;
  private finish?: Finish;
  private streamedToolCalls = new Set<string | undefined>();

  constructor(
    private likelyInput: number,
    private maxOutput: number,
  ) {}

  add(part: AnswerPart) {
    const tokens = this.tokensIn(part);
    this.produced += tokens;
    // An error that the answer goes on after is not a failure.
    if (tokens > 0) this.sawError = false;
    if (part.type === "error") this.sawError = true;
    if (part.type === "tool-input-delta") this.streamedToolCalls.add(part.id);
    if (part.type === "finish") this.finish = part;
  }

  /** Null if the call is free. */
  tokensToCharge(ending: Ending): Tokens | null {
    const reason = this.finish?.finishReason?.unified ?? "other";
    if (ending === "failed" || reason === "error" || (this.sawError && reason === "other")) return null;
    if (ending === "ended" && !this.finish && this.produced === 0) return null;

    // Some providers send 0 for a figure that they lack.
    const { input, output, cachedInput } = reported(this.finish?.usage);
    return {
      input: input || this.likelyInput,
      output: output || Math.min(Math.ceil(this.produced), this.maxOutput),
      cachedInput,
    };
  }

  /** Text, reasoning and a tool's arguments are all output. A streamed piece is at least one token. */
  private tokensIn({ type, delta, text, input, toolCallId }: AnswerPart) {
    if (type.endsWith("file")) return IMAGE_TOKENS / BYTES_PER_TOKEN;
    const isNewToolCall = type === "tool-call" && !this.streamedToolCalls.has(toolCallId);
    const piece = isNewToolCall ? input : (delta ?? text);
    return piece ? Math.max(Buffer.byteLength(piece) / BYTES_PER_TOKEN, 1) : 0;
  }
}

const whole = (figure = 0) => (Number.isFinite(figure) && figure > 0 ? Math.ceil(figure) : 0);

/** A total may be missing, or leave out one of its parts, so the larger of the total and their sum counts. */
function reported({ inputTokens: read, outputTokens: written }: Usage = {}) {
  const cachedInput = whole(read?.cacheRead);
  return {
    input: Math.max(whole(read?.total), whole(read?.noCache) + cachedInput + whole(read?.cacheWrite)),
    output: Math.max(whole(written?.total), whole(written?.text) + whole(written?.reasoning)),
    cachedInput,
  };
}

import { z } from "zod";
import type { ModelCall, PromptPart } from "./sdk-types";

// A token is at least one byte, so no text has more tokens than bytes, in any language. A file's tokens cannot be told
// from its size, so each gets a fixed figure.

export const IMAGE_TOKENS = 5_000;
const FILE_TOKENS = 50_000;
/** For the instructions that a provider adds to a call that has tools. */
const TOOL_USE_TOKENS = 1_000;

const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);
/** The JSON's own punctuation covers the few tokens that a provider puts around each message. */
const bytesOf = (value: unknown) => Buffer.byteLength(JSON.stringify(value) ?? "");

/** The most input tokens that a call can have. */
export function worstCaseInput({ prompt, tools, responseFormat }: ModelCall): number {
  const messages = prompt.map((message) =>
    typeof message.content === "string" ? bytesOf(message) : sum(message.content.map(tokensOf)),
  );
  return sum(messages) + (tools?.length ? TOOL_USE_TOKENS + bytesOf(tools) : 0) + bytesOf(responseFormat);
}

function tokensOf(part: PromptPart): number {
  const { type, mediaType = "", output } = part;
  if (output?.type === "content" && Array.isArray(output.value))
    return bytesOf({ ...part, output: null }) + sum(output.value.map(tokensOf));
  if (!/file|image/.test(type)) return bytesOf(part);
  if (type.startsWith("image") || mediaType.startsWith("image")) return IMAGE_TOKENS;
  const isText = /^text|json|xml$/.test(mediaType);
  return bytesOf({ ...part, data: null }) + ((isText ? sizeOf(part.data) : undefined) ?? FILE_TOKENS);
}

/** Undefined for a file that is given by URL or id. Version 7 of the SDK wraps the content in an object. */
function sizeOf(data: unknown): number | undefined {
  if (typeof data === "string" || data instanceof Uint8Array) return Buffer.byteLength(data);
  const content = Object(data).data ?? Object(data).text;
  return content === undefined ? undefined : sizeOf(content);
}

/** Anthropic's provider uses 1,024 when no budget is given. */
const thinking = z.object({ type: z.literal("enabled"), budgetTokens: z.int().positive().default(1_024) });

/** The output tokens that Anthropic's and Bedrock's providers allow for thinking, on top of `maxOutputTokens`. */
export function thinkingTokens({ providerOptions = {} }: ModelCall): number {
  const budgets = Object.values(providerOptions).map(
    (options) => thinking.safeParse(options?.thinking ?? options?.reasoningConfig).data?.budgetTokens ?? 0,
  );
  return Math.max(0, ...budgets);
}

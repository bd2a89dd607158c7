import type { ActionOf, MeterKey } from "@/lib/catalog";
import { reserve } from "@/lib/entitlements/holds";
import { invalid, ProblemError } from "@/lib/http/problem";
import { inBackground } from "@/lib/runtime/background";
import { chargeCall } from "./charge-call";
import type { AnswerPart, Finish, ModelCall } from "./sdk-types";
import { BYTES_PER_TOKEN, type Ending, Tally } from "./tally";
import { thinkingTokens, worstCaseInput } from "./worst-case";

const DEFAULT_MAX_OUTPUT = 4_096;
/** How long a hold outlasts its call, so that it can still be settled after a short outage. */
const SETTLING_SECONDS = 120;

export type MeteredOptions<K extends MeterKey = MeterKey> = {
  orgId: string;
  meter: K;
  /** One of the meter's `costs`. */
  action: ActionOf<K>;
  /** Whose budget the call counts against. */
  userId?: string;
  apiKeyId?: string;
  /** The call is refused if it cannot pay for an answer this long. The default is 16. */
  minOutputTokens?: number;
  /** A call that takes longer is stopped. The default is 600, and the most is 3,600. */
  maxSeconds?: number;
  /** Your own count of the input tokens, to hold in place of `worstCase`. */
  countInput?: (call: ModelCall, worstCase: number) => number | PromiseLike<number>;
};

export type StartedCall = Awaited<ReturnType<typeof startCall>>;

/** Holds a call's worst case, or throws the refusal. Once it has returned, `finish` or `end` must be called. */
export async function startCall<Params extends ModelCall>(options: MeteredOptions, params: Params) {
  params.abortSignal?.throwIfAborted();
  const { maxSeconds = 600 } = options;
  // The caller may hang up at any moment, and a serverless instance would then be frozen before it has charged.
  const letFreeze = keepAlive();
  const { held, tally, maxOutputTokens, isLowered } = await hold(options, params, maxSeconds).catch(
    (error) => {
      letFreeze();
      throw error;
    },
  );

  const own = new AbortController();
  const signal = AbortSignal.any(params.abortSignal ? [own.signal, params.abortSignal] : [own.signal]);
  const tooLong = () => new DOMException(`The model took more than ${maxSeconds} s.`, "TimeoutError");
  const timer = setTimeout(() => own.abort(tooLong()), maxSeconds * 1_000).unref();

  let charging: Promise<number | null> | undefined;
  function charge(ending: Ending) {
    clearTimeout(timer);
    charging ??= chargeCall(held, tally.tokensToCharge(ending)).finally(letFreeze);
    return charging;
  }

  if (signal.aborted) {
    // Nothing has been sent to the provider yet, so it is free.
    await charge("failed");
    throw signal.reason;
  }

  return {
    params: { ...params, maxOutputTokens, abortSignal: signal },
    add(part: AnswerPart) {
      // A provider may report the abort as an error of its own, which must not make the call free.
      const isError = part.type === "error" || part.finishReason?.unified === "error";
      if (!(isError && signal.aborted)) tally.add(part);
    },
    stop: () => own.abort(),
    /** For an answer that did not finish. After an abort, whatever the provider does is the abort's doing. */
    end(ending: Ending) {
      if (!signal.aborted) return charge(ending);
      return charge(Object(signal.reason).name === "TimeoutError" ? "ended" : "stopped");
    },
    /** Charges, and returns `last` with what the route may want to know. */
    async finish<Last extends Finish>(last: Last): Promise<Last> {
      this.add({ type: "finish", usage: last.usage, finishReason: last.finishReason });
      const cutShort = isLowered && last.finishReason?.unified === "length";
      const metered = { charged: await charge("ended"), cutShort };
      return { ...last, providerMetadata: { ...last.providerMetadata, metered } };
    },
  };
}

async function hold(options: MeteredOptions, params: ModelCall, maxSeconds: number) {
  const { orgId, meter, action, userId, apiKeyId, minOutputTokens = 16, countInput } = options;
  if (!Number.isInteger(maxSeconds) || maxSeconds < 1 || maxSeconds > 3_600)
    throw invalid("maxSeconds", "must be a whole number from 1 to 3600.");
  if (!Number.isInteger(minOutputTokens) || minOutputTokens < 1)
    throw invalid("minOutputTokens", "must be a whole number, 1 or more.");

  const worstCase = worstCaseInput(params);
  const input = countInput ? Math.ceil(await countInput(params, worstCase)) : worstCase;
  if (!Number.isSafeInteger(input) || input < 0)
    throw invalid("countInput", "must return a number, 0 or more.");

  const wanted = params.maxOutputTokens ?? DEFAULT_MAX_OUTPUT;
  const thinking = thinkingTokens(params);
  const reserved = await reserve(orgId, meter, {
    action,
    tokens: { input, output: thinking + wanted },
    minOutput: thinking + Math.min(minOutputTokens, wanted),
    ttlSeconds: maxSeconds + SETTLING_SECONDS,
    userId,
    apiKeyId,
  });
  if (!reserved.allowed)
    throw new ProblemError(reserved.problem.code, reserved.problem.detail, reserved.problem);

  const { maxOutput = thinking + wanted, charge } = reserved;
  const { cost = charge.call.amount } = charge.call;
  return {
    held: { orgId, meter, action, cost, userId, apiKeyId, holdId: reserved.id },
    tally: new Tally(countInput ? input : Math.ceil(worstCase / BYTES_PER_TOKEN), maxOutput),
    maxOutputTokens: maxOutput - thinking,
    isLowered: maxOutput < thinking + wanted,
  };
}

/** Keeps a serverless instance running until the returned function is called. */
function keepAlive() {
  let release = () => {};
  inBackground("finish a model call", () => new Promise<void>((resolve) => (release = resolve)));
  return release;
}

import { generateText, jsonSchema, Output, stepCountIs, streamText, tool, wrapLanguageModel } from "ai";
import { MockLanguageModelV3 } from "ai/test";
import { createElement } from "react";
import { renderToStaticMarkup } from "react-dom/server";
import { describe, expect, test } from "vitest";
import { ProblemNotice } from "@/components/entitlements/problem-notice";
import {
  consume,
  guardRoute,
  limit,
  metered,
  problemText,
  setBudget,
  setSuspended,
  streamStarted,
} from "@/lib/entitlements";
import { examplePricing, sellCredits } from "../support/example";
import { currentScope, inRequestScope } from "../support/in-process/request-scope";
import { useStack } from "../support/stack";
import { chat, finish, hang, overloaded, streaming, words } from "./mock-model";

// Free has 100 credits. A chat costs 2 for 1,000 input tokens, 1 if they are cached, and 8 for 1,000 output tokens.
const stack = useStack({ quick: true, pricing: examplePricing(sellCredits) });
const by = { actor: "tests", cause: "test" };

/** A free org with `left` credits. */
async function customer(left = 100) {
  const account = await stack.org("free");
  const { orgId } = account;
  const [{ user_id: userId }] = await stack.sql("select user_id from members where org_id = $1", [orgId]);
  if (left < 100) await consume(orgId, "credits", { amount: 100 - left });
  const wrap = (model, options = {}) =>
    wrapLanguageModel({
      model,
      middleware: metered({ orgId, userId, meter: "credits", action: "chat", ...options }),
    });
  return {
    ...account,
    userId,
    wrap,
    /** Holds count. */
    left: async () => (await limit(orgId, "credits")).remaining,
    stream: (model, settings = {}, options = {}) =>
      streamText({ model: wrap(model, options), prompt: "Hello", onError() {}, ...settings }),
    generate: (model, settings = {}, options = {}) =>
      generateText({ model: wrap(model, options), prompt: "Hello", ...settings }),
  };
}

const answer = (tokens, reason = "stop", content = [{ type: "text", text: "Hi" }]) => ({
  ...finish(tokens, reason),
  content,
  warnings: [],
});
const generating = (doGenerate) => new MockLanguageModelV3({ doGenerate });
/** Writes as much as it is allowed to. */
const talkative = (input: number) =>
  generating(({ maxOutputTokens: output }) => answer({ input, output }, "length"));

const prompt = [{ role: "user", content: [{ type: "text", text: "Hello" }] }];
const readAll = (result) => result.consumeStream({ onError() {} });
/** 2 credits. */
const knownInput = { countInput: () => 1_000 };

const toolCall = { type: "tool-call", toolCallId: "a", toolName: "search", input: "{}" };
const toolLoop = (execute = async () => "Found") => ({
  tools: { search: tool({ inputSchema: jsonSchema({ type: "object" }), execute }) },
  stopWhen: stepCountIs(5),
});

describe("a call that finishes", () => {
  test("costs what the provider reports, under its member and action", async () => {
    const ana = await customer();
    const generated = await ana.generate(
      generating(answer({ input: 3_000, cachedInput: 2_000, output: 500 })),
    );
    expect(generated.providerMetadata.metered).toEqual({ charged: 8, cutShort: false });

    const streamed = ana.stream(streaming([...words(2), finish({ input: 1_000, output: 1 })]));
    expect(await streamed.text).toBe("tok tok ");
    expect((await streamed.providerMetadata).metered).toEqual({ charged: 3, cutShort: false });

    expect(await ana.left()).toBe(89);
    await stack.settle();
    const rows = await stack.sql("select user_id, action, used::int from usage_by where org_id = $1", [
      ana.orgId,
    ]);
    expect(rows).toEqual([{ user_id: ana.userId, action: "chat", used: 11 }]);
  });

  test("pays for each step of a tool loop before the next is held", async () => {
    const ana = await customer();
    let between: number;
    const model = streaming(
      [toolCall, finish({ input: 1_000, output: 250 }, "tool-calls")],
      [...words(1), finish({ input: 2_000, output: 500 })],
    );
    const search = async () => {
      between = await ana.left();
      return "Found";
    };
    await readAll(ana.stream(model, toolLoop(search)));
    expect([between, await ana.left()]).toEqual([96, 88]);
  });

  test("an action with a flat cost is charged that for each call", async () => {
    const ana = await customer();
    await ana.generate(talkative(9_000), {}, { action: "image" });
    expect(await ana.left()).toBe(90);
  });

  test.each([
    ["maxSeconds", { maxSeconds: 0 }],
    ["minOutputTokens", { minOutputTokens: 1.5 }],
    ["countInput", { countInput: () => undefined }],
    ["action", { action: "poem" }],
  ])("a bad %s is named, and the model is not called", async (field, options) => {
    const model = talkative(1);
    const middleware = metered({
      orgId: (await customer()).orgId,
      meter: "credits",
      action: "chat",
      ...options,
    });
    await expect(
      generateText({ model: wrapLanguageModel({ model, middleware }), prompt: "Hi" }),
    ).rejects.toThrow(field);
    expect(model.doGenerateCalls).toEqual([]);
  });
});

describe("overspending", () => {
  test("the worst case is held while the model runs: each byte of input, and 4,096 tokens of output", async () => {
    const ana = await customer();
    let during: number;
    const model = generating(async () => {
      during = await ana.left();
      return answer({ input: 10, output: 10 });
    });
    // 9,000 bytes and a few more are 18.1 credits, and the output is 32.8.
    await ana.generate(model, { system: "東".repeat(1_000), prompt: "京".repeat(2_000) });
    expect([model.doGenerateCalls[0].maxOutputTokens, during, await ana.left()]).toEqual([4_096, 49, 99]);
  });

  const long = "x".repeat(20_000);
  const schema = jsonSchema({ type: "object", description: long });
  const attached = (...content) => ({ prompt: [{ role: "user", content }] });
  const image = { type: "image", image: new Uint8Array(8), mediaType: "image/png" };
  const afterTool = (output) => ({
    prompt: [
      { role: "assistant", content: [{ ...toolCall, input: {} }] },
      { role: "tool", content: [{ type: "tool-result", toolCallId: "a", toolName: "search", output }] },
    ],
  });

  test("all that the provider will read counts, so 30 credits pay for none of these", async () => {
    const ana = await customer(30);
    const model = talkative(1);
    for (const settings of [
      { tools: { search: tool({ inputSchema: schema }) } },
      { output: Output.object({ schema }) },
      attached(image, image, image, image),
      attached({ type: "file", data: new Uint8Array(8), mediaType: "application/pdf" }),
      attached({ type: "file", data: Buffer.from(long), mediaType: "text/plain" }),
      afterTool({ type: "json", value: { type: "image", long } }),
      afterTool({ type: "content", value: [{ type: "file-id", fileId: "report" }] }),
      { providerOptions: { anthropic: { thinking: { type: "enabled", budgetTokens: 4_000 } } } },
    ])
      await expect(ana.generate(model, settings)).rejects.toMatchObject({
        problem: { code: "limit_reached" },
      });
    expect(model.doGenerateCalls).toEqual([]);

    // A photo is not counted by its bytes.
    await ana.generate(model, attached({ ...image, image: new Uint8Array(500_000) }));
  });

  test("the last credit buys a shorter answer, and the route is told", async () => {
    const ana = await customer(1);
    const { usage, providerMetadata } = await ana.generate(talkative(10));
    expect(usage.outputTokens).toBe(117);
    expect(providerMetadata.metered).toEqual({ charged: 1, cutShort: true });
    expect(await ana.left()).toBe(0);
  });

  test("an answer that reaches the route's own limit was not cut short for credits", async () => {
    const { providerMetadata } = await (await customer()).generate(talkative(10), { maxOutputTokens: 5 });
    expect(providerMetadata.metered.cutShort).toBe(false);
  });

  test("a thinking budget is taken from what the caller can afford", async () => {
    const providerOptions = { bedrock: { reasoningConfig: { type: "enabled", budgetTokens: 2_000 } } };
    const { usage } = await (await customer(26)).generate(talkative(1_000), { providerOptions }, knownInput);
    expect(usage.outputTokens).toBe(1_000);
  });

  test("your own count lets a long prompt through, unless the answer would be too short", async () => {
    const ana = await customer(12);
    const ask = (options) => ana.generate(talkative(5_000), { prompt: long }, options);
    const countInput = async () => 5_000;
    await expect(ask({})).rejects.toThrow("Credits");
    await expect(ask({ countInput, minOutputTokens: 251 })).rejects.toThrow("Credits");
    expect((await ask({ countInput })).usage.outputTokens).toBe(250);
  });

  test("chats at the same moment never use more than there is", async () => {
    const { orgId, left } = await customer();
    const chats = await Promise.all(
      Array.from({ length: 12 }, () => chat({ orgId }, { input: 1_000, output: 2_000 })),
    );
    const costs = chats.map(({ tokens }) =>
      tokens ? Math.ceil((2 * tokens.input + 8 * tokens.output) / 1_000) : 0,
    );
    expect(chats.map(({ problem }) => problem?.code)).toContain("limit_reached");
    expect(await left()).toBe(100 - costs.reduce((sum, cost) => sum + cost));
  });

  test("usage above the hold is charged, up to all that the meter or the budget has left", async () => {
    const ana = await customer();
    const ask = async (input) =>
      (await ana.generate(talkative(input), { maxOutputTokens: 125 })).providerMetadata;
    expect((await ask(10_000)).metered.charged).toBe(21);

    const budget = { orgId: ana.orgId, capability: "credits", userId: ana.userId, reason: "A test", by };
    await setBudget({ ...budget, limit: 50 });
    expect((await ask(900_000)).metered.charged).toBe(29);
    await setBudget({ ...budget, limit: null });
    expect((await ask(900_000)).metered.charged).toBe(50);
    expect(await ana.left()).toBe(0);
  });
});

describe("dodging", () => {
  test("an abort costs the input and what was written until then", async () => {
    const { orgId, left } = await customer();
    await chat({ orgId }, { input: 1_000, output: 500, end: "abort" });
    expect(await left()).toBe(94);
  });

  test("reasoning and a tool's arguments count as written, once each", async () => {
    const ana = await customer();
    const delta = "x".repeat(2_000);
    const parts = [
      { type: "reasoning-start", id: "r" },
      { type: "reasoning-delta", id: "r", delta },
      { type: "tool-input-delta", id: "a", delta },
      { ...toolCall, input: delta },
      { ...toolCall, toolCallId: "b", input: delta },
    ];
    const { stream } = await ana.wrap(streaming(parts), knownInput).doStream({ prompt });
    await stream.pipeTo(new WritableStream());
    expect(await ana.left()).toBe(100 - 2 - 3 * 4);
  });

  test("cancelling the stream stops the provider and is charged, even if the provider ignores the signal", async () => {
    const ana = await customer();
    const model = streaming([...words(250), () => new Promise(() => {})]);
    const reader = (await ana.wrap(model, knownInput).doStream({ prompt })).stream.getReader();
    for (let parts = 0; parts <= 250; parts++) await reader.read();
    await reader.cancel();
    expect(model.doStreamCalls[0].abortSignal.aborted).toBe(true);
    expect(await ana.left()).toBe(96);
  });

  test("a reader that never reads is charged all the same", async () => {
    const ana = await customer();
    await ana.wrap(streaming([...words(50), finish({ input: 1_000, output: 1_000 })])).doStream({ prompt });
    await expect.poll(ana.left).toBe(90);
  });

  test("a serverless instance is kept running until a client that hung up has been charged", async () => {
    const ana = await customer();
    let kept: unknown[];
    let hangUp: () => void;
    const gone = new Promise<void>((resolve) => (hangUp = resolve));
    const model = streaming([...words(1), () => gone, finish({ input: 1_000, output: 1_000 })]);
    const response = await inRequestScope(new Request("http://localhost"), async () => {
      kept = currentScope("after").afterwards;
      return ana.stream(model).toTextStreamResponse();
    });
    const reader = response.body.getReader();
    await reader.read();
    void reader.cancel();
    // The first is the middleware's own. Later ones are drains.
    const frozen = kept[0].then(ana.left);
    await stack.settle();
    hangUp();
    expect(await frozen).toBe(90);
  });

  test.each([
    ["no finish part", []],
    ["no figures", [finish()]],
    ["figures of 0", [finish({ input: 0, output: 0 })]],
    ["an error that the answer goes on after", [finish()], [{ type: "error", error: "One bad chunk" }]],
  ])("a stream with %s is charged by its length, at four bytes a token", async (_, ending, opening = []) => {
    const ana = await customer();
    // With the JSON around it, the prompt is 4,000 bytes.
    await readAll(
      ana.stream(streaming([...opening, ...words(250), ...ending]), { prompt: "x".repeat(3_975) }),
    );
    expect(await ana.left()).toBe(96);
  });

  test("a whole answer with no figures is too, and reasoning that a total leaves out is added", async () => {
    const ana = await customer();
    await ana.generate(
      generating(answer({}, "stop", [{ type: "text", text: "x".repeat(1_000) }])),
      {},
      knownInput,
    );
    expect(await ana.left()).toBe(96);

    const usage = { inputTokens: { total: 1_000 }, outputTokens: { total: 250, text: 250, reasoning: 750 } };
    await ana.generate(generating({ ...answer({}), usage }));
    expect(await ana.left()).toBe(86);
  });

  test.each([{ type: "error", error: new Error("Aborted") }, finish({}, "error")])(
    "an abort is charged though the provider reports it as a $type part",
    async (report) => {
      const ana = await customer();
      const abort = new AbortController();
      const doStream = async ({ abortSignal }) => ({
        stream: new ReadableStream({
          start(stream) {
            for (const part of words(500)) stream.enqueue(part);
            abortSignal.addEventListener("abort", () => stream.enqueue(report));
          },
        }),
      });
      const model = ana.wrap(new MockLanguageModelV3({ doStream }), knownInput);
      const reader = (await model.doStream({ prompt, abortSignal: abort.signal })).stream.getReader();
      for (const _ of words(500)) await reader.read();
      abort.abort();
      await expect.poll(ana.left).toBe(94);
    },
  );

  test("an abort before any output costs the input, streamed or not, but nothing if the model was not called", async () => {
    const ana = await customer();
    function aborting() {
      const abort = new AbortController();
      const call = (params) => {
        abort.abort();
        return hang(params);
      };
      return [new MockLanguageModelV3({ doGenerate: call, doStream: call }), { abortSignal: abort.signal }];
    }
    await expect(ana.generate(...aborting(), knownInput)).rejects.toThrow("aborted");
    await readAll(ana.stream(...aborting(), knownInput));
    await expect.poll(ana.left).toBe(96);

    const early = new AbortController();
    const model = talkative(1);
    const countInput = () => {
      early.abort();
      return 1_000;
    };
    await expect(ana.generate(model, { abortSignal: early.signal }, { countInput })).rejects.toThrow(
      "aborted",
    );
    expect([model.doGenerateCalls, await ana.left()]).toEqual([[], 96]);
  });

  test("a call is stopped before its hold can expire, and pays only if it had begun to answer", async () => {
    const ana = await customer();
    const slow = (steps) =>
      readAll(ana.stream(streaming([...steps, hang]), {}, { ...knownInput, maxSeconds: 1 }));
    await Promise.all([slow(words(250)), slow([])]);
    expect(await ana.left()).toBe(96);
  });
});

describe("a provider's failure", () => {
  test("costs nothing, however it shows", async () => {
    const ana = await customer();
    const error = { type: "error", error: overloaded() };
    for (const call of [
      new Error("Bad key"),
      [],
      [...words(500), new Error("Connection reset")],
      [...words(500), error],
      [...words(500), error, finish({}, "other")],
      [...words(500), finish({ input: 1_000, output: 500 }, "error")],
    ]) {
      await readAll(ana.stream(streaming(call)));
      expect(await ana.left()).toBe(100);
    }
    await expect(ana.generate(generating(() => Promise.reject(overloaded())))).rejects.toThrow("3 attempts");
    expect(await ana.left()).toBe(100);
  });

  test("is retried by the SDK with the same credits, and charged once", async () => {
    const ana = await customer(10);
    const model = streaming(overloaded(), overloaded(), [...words(1), finish({ input: 1_000, output: 250 })]);
    await readAll(ana.stream(model, {}, knownInput));
    expect(model.doStreamCalls.map((call) => call.maxOutputTokens)).toEqual([1_000, 1_000, 1_000]);
    expect(await ana.left()).toBe(6);
  });
});

describe("our own failure", () => {
  /** An answer of 10 credits, in the middle of which something happens. */
  async function answerDespite(ana, mishap) {
    const result = ana.stream(streaming([...words(1), mishap, finish({ input: 1_000, output: 1_000 })]));
    expect(await result.text).toBe("tok ");
    return (await result.providerMetadata).metered.charged;
  }

  test("with Postgres down at the end, the answer arrives and is charged once it is back", async () => {
    const ana = await customer();
    expect(await answerDespite(ana, () => stack.fault("postgres", "down"))).toBe(null);
    await stack.fault("postgres", "ok");
    await expect.poll(ana.left).toBe(90);
  });

  test("a hold that a wipe of Redis lost is made up for", async () => {
    const ana = await customer();
    // With Postgres down, the hold is only in Redis.
    await ana.left();
    await stack.fault("postgres", "down");
    const charged = await answerDespite(ana, async () => {
      await stack.fault("redis", "wipe");
      await stack.fault("postgres", "ok");
    });
    const holds = await stack.sql("select from usage_ledger where org_id = $1 and held_until is not null", [
      ana.orgId,
    ]);
    expect([holds, charged, await ana.left()]).toEqual([[], 10, 90]);
  });

  test("so is one that expired while the instance was frozen", async () => {
    const ana = await customer();
    expect(await answerDespite(ana, () => stack.advance(721))).toBe(10);
    expect(await ana.left()).toBe(90);
  });

  test("with Redis down, the limit cannot be checked, so the model is not called", async () => {
    const ana = await customer();
    const model = talkative(1);
    await stack.fault("redis", "down");
    await expect(ana.generate(model)).rejects.toThrow("Redis is unavailable");
    expect(model.doGenerateCalls).toEqual([]);
  });
});

describe("a refusal", () => {
  /** What the page shows for the error in a chat's response. */
  async function noticeFor(result) {
    const events = await result.toUIMessageStreamResponse({ onError: problemText }).text();
    const { errorText } = JSON.parse(events.match(/^data: (\{"type":"error".*)/m)[1]);
    return renderToStaticMarkup(createElement(ProblemNotice, { problem: new Error(errorText) }));
  }

  async function replyTo({ apiKey }, handler) {
    const headers = { authorization: `Bearer ${apiKey}` };
    const response = await guardRoute({}, handler)(new Request("http://localhost/api/v1/ask", { headers }));
    return { status: response.status, text: await response.text() };
  }

  test("is a 402 from a guarded route, and the SDK does not retry it", async () => {
    const ana = await customer(0);
    let tries = 0;
    const refused = { status: 402, text: expect.stringContaining("/billing?plan=team") };
    expect(await replyTo(ana, () => ana.generate(talkative(1), {}, { countInput: () => ++tries }))).toEqual(
      refused,
    );
    expect(tries).toBe(1);
  });

  test("so it is when a provider fails and the SDK's retry is refused", async () => {
    const ana = await customer(4);
    let tries = 0;
    const countInput = () => (tries++ ? 9_000 : 1);
    const failing = generating(() => Promise.reject(overloaded()));
    expect((await replyTo(ana, () => ana.generate(failing, {}, { countInput }))).status).toBe(402);
  });

  test("so it is for a stream of plain text, if the route waits for its start", async () => {
    const ana = await customer(1);
    async function ask() {
      const result = ana.stream(streaming([...words(2), finish({ input: 9, output: 2 })]));
      await streamStarted(result);
      return result.toTextStreamResponse();
    }
    expect(await replyTo(ana, ask)).toEqual({ status: 200, text: "tok tok " });
    expect((await replyTo(ana, ask)).status).toBe(402);
  });

  test("shows in a chat as the upgrade prompt, in the first step, a later one, or a retry", async () => {
    const [first, later, retried] = [await customer(0), await customer(4), await customer(4)];
    const spendsAll = streaming([toolCall, finish({ input: 1_000, output: 250 }, "tool-calls")]);
    let tries = 0;
    const countInput = () => (tries++ ? 9_000 : 1);
    for (const result of [
      first.stream(streaming()),
      later.stream(spendsAll, toolLoop()),
      retried.stream(streaming(overloaded()), {}, { countInput }),
    ])
      expect(await noticeFor(result)).toMatch(
        /Credits: you have used.*Upgrade for more credits.*billing\?plan=team/,
      );
    expect(spendsAll.doStreamCalls).toHaveLength(1);
  });

  test("by a member's or a key's budget, or a suspension, offers no upgrade", async () => {
    const ana = await customer();
    const { orgId, userId } = ana;
    const [{ id: apiKeyId }] = await stack.sql("select id from api_keys where org_id = $1", [orgId]);
    for (const caller of [{ userId }, { apiKeyId }]) {
      await setBudget({ orgId, capability: "credits", ...caller, limit: 3, reason: "A test", by });
      const { tokens } = await chat({ orgId, ...caller }, { input: 1_000, output: 2_000 });
      expect(tokens.output).toBe(125);
      const notice = await noticeFor(ana.stream(streaming(), {}, { userId: undefined, ...caller }));
      expect(notice).toMatch(/budget/i);
      expect(notice).not.toMatch(/href|Upgrade/);
    }

    await setSuspended({ orgId, suspended: true, reason: "A test", by });
    const notice = await noticeFor(ana.stream(streaming(), {}, { userId: undefined }));
    expect(notice).toContain("suspended");
    expect(notice).not.toContain("href");
  });

  test("a provider's own message never reaches the page", async () => {
    const notice = await noticeFor(
      (await customer()).stream(streaming([{ type: "error", error: overloaded() }])),
    );
    expect(notice).toContain("could not be finished");
    expect(notice).not.toContain("account 42");
  });
});

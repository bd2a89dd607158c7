import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { csvDownload } from "@/lib/http/csv";
import { nameField, readMoney } from "@/lib/http/fields";
import { parseInput } from "@/lib/http/input";
import { ignoredFields } from "@/lib/http/unknown-fields";

const sent = vi.hoisted(() => ({ headers: {} }));
vi.mock("next/headers", () => ({ headers: async () => new Headers(sent.headers) }));

function refusal(schema, given) {
  try {
    parseInput(schema, given);
  } catch ({ problem }) {
    return problem;
  }
}

test("a name is one line with something on it, in any script", () => {
  for (const name of ["", "   ", "\u3000", "\u200b", "a\nb", "a\r\nb", "a\u2028b"])
    for (const trim of [true, false])
      expect(nameField({ trim }).safeParse(name).success, JSON.stringify(name)).toBe(false);
  for (const name of ["Café 東京", "👩‍💻", "R&D <team>"]) expect(nameField().parse(` ${name} `)).toBe(name);
  expect(nameField({ trim: false }).parse(" kept ")).toBe(" kept ");
});

test.each([
  ["usd", ["10", "$10", "$ 10.00", "10$", "10 usd", "USD 10", " $10 "], 1_000],
  ["usd", ["$1,250.5"], 125_050],
  ["cad", ["$10", "CA$10"], 1_000],
  ["eur", ["€10", "10 €"], 1_000],
  ["jpy", ["¥1,000"], 1_000],
  [
    "usd",
    ["10,50", "1.000", "1.000,50", "1 000", "€10", "CA$10", "$10k", "-$10", "1e3", "$", ""],
    Number.NaN,
  ],
])("in %s, each of %j is %d", (currency, texts, amount) => {
  expect(texts.map((text) => readMoney(text, currency))).toEqual(texts.map(() => amount));
});

describe("a large input", () => {
  const ITEMS = 20_000;
  let tried = 0;
  const one = z.number().refine((number) => ++tried && number === 1);
  const list = z.array(one);
  const zeros = Array(ITEMS).fill(0);
  const tree = z.object({ items: list, child: z.lazy(() => tree).optional() });

  test.each([
    ["a list", z.object({ events: list }), { events: zeros }, "events.0"],
    ["a list that may be left out", z.object({ a: list.nullish().default([]) }), { a: zeros }, "a.0"],
    ["many short lists", z.array(list), Array.from({ length: ITEMS }, () => [0]), "0.0"],
    ["a record", z.record(z.string(), one), { ...zeros }, "0"],
    ["an open object", z.object({}).catchall(one), { ...zeros }, "0"],
    ["a tuple's rest", z.tuple([z.number()], one), zeros, "1"],
    ["a union", z.object({ a: z.union([z.string(), list]) }), { a: zeros }, "a.0"],
    ["an intersection", z.object({}).and(z.object({ a: list })), { a: zeros }, "a.0"],
    ["a transformed list", list.transform((items) => items.length), zeros, "0"],
    ["a prepared list", z.preprocess((items) => [items].flat(), list), zeros, "0"],
    [
      "a piped list",
      z
        .unknown()
        .transform((items) => [items].flat())
        .pipe(list),
      zeros,
      "0",
    ],
    ["a recursive schema", tree, { items: [], child: { items: zeros } }, "child.items.0"],
  ])("in %s is refused at its first wrong item", (_, schema, given, field) => {
    tried = 0;
    expect(refusal(schema, given)).toMatchObject({ status: 400, field });
    expect(tried).toBe(1);
  });

  test("is read no further than a mistake in its middle", () => {
    tried = 0;
    expect(refusal(list, [...Array(5_000).fill(1), ...zeros]).field).toBe("5000");
    expect(tried).toBe(5_001);
  });

  test("that is valid is taken whole", () => {
    const ones = Array(ITEMS).fill(1);
    expect(parseInput(z.union([z.array(z.string()), list]), ones)).toEqual(ones);
    expect(parseInput(z.array(z.string()).catch([]), ones)).toEqual([]);
    expect(refusal(list.min(ITEMS + 1), ones).field).toBe("body");
  });
});

test("an action's input can hold a Map, a file and bytes, and its text is checked inside them", () => {
  const given = { map: new Map([["a", "b"]]), file: new File(["x"], "x"), bytes: new Uint8Array(9) };
  expect(parseInput(z.any(), given)).toBe(given);
  expect(refusal(z.any(), { map: new Map([["a", "\0"]]) }).field).toBe("map.0");
});

test("ignored fields are named at any depth, safely for a header, and at most 20", () => {
  const schema = z.object({ events: z.array(z.object({ name: z.string(), data: z.looseObject({}) })) });
  const event = { name: "e", data: { kept: 1 }, level: 1 };
  expect(ignoredFields(schema, { events: [event, event], "é\n": 1 })).toEqual([
    "events.*.level",
    "%C3%A9%0A",
  ]);
  expect(ignoredFields(schema, { ...Array(500).fill(0) })).toHaveLength(20);
});

test("a browser's CSV starts with a byte order mark, a program's does not, and both keep its name", async () => {
  async function download(headers) {
    sent.headers = headers;
    const pages = (async function* () {
      yield ["東京"];
    })();
    const response = await csvDownload("Café (東京).csv", ["city"], pages, (city) => [city]);
    expect(response.headers.get("content-disposition")).toBe(
      `attachment; filename="Cafe (_).csv"; filename*=UTF-8''Caf%C3%A9%20%28%E6%9D%B1%E4%BA%AC%29.csv`,
    );
    return Buffer.from(await response.arrayBuffer()).toString();
  }
  expect(await download({ cookie: "session" })).toBe("\ufeffcity\r\n東京\r\n");
  expect(await download({ authorization: "Bearer key" })).toBe("city\r\n東京\r\n");
});

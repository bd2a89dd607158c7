import fc from "fast-check";

/** JSON text that JSON.stringify cannot write. */
class Raw {
  constructor(readonly json: string) {}
}

export function toJson(value: unknown) {
  const raws = [];
  const text = JSON.stringify(value, (_, inner) =>
    inner instanceof Raw ? `@raw${raws.push(inner.json) - 1}` : inner,
  );
  return text?.replace(/"@raw(\d+)"/g, (_, index) => raws[index]);
}

/** As part of an address. Half a surrogate pair goes as the bytes that it would have in UTF-8. */
export function toUrl(value: unknown) {
  const text = (typeof value === "string" ? value : (toJson(value) ?? "")).slice(0, 1_000);
  return text
    .split(/\p{Surrogate}/u)
    .map(encodeURIComponent)
    .join("%ED%A0%80");
}

export const nested = (depth: number) => "[".repeat(depth) + "]".repeat(depth);

/** What no field of a body may hold. */
export const unstorable = (valid: unknown) =>
  fc.oneof(
    fc.constantFrom("\0", "\ud800", "\udfff").map((bad) => `${valid}${bad}`),
    fc
      .constantFrom(nested(40), nested(500), "1e999", "-9007199254740993", '{"a\\u0000":1}')
      .map((json) => new Raw(json)),
  );

const numbers = fc
  .constantFrom(0, -1, 0.5, 1e-7, 2 ** 31, 2 ** 32, 1e14, 1e15, 1e15 + 1, 2 ** 53 - 1, 1 - 2 ** 53)
  .chain((number) => fc.constantFrom<unknown>(number, String(number)));
const numerals = fc.constantFrom(
  "NaN",
  "Infinity",
  "-0",
  "0x10",
  "1e400",
  "1,5",
  "١٢٣",
  "9".repeat(19),
  "9".repeat(40),
);

const days = fc.constantFrom(
  "0000-01-01",
  "0001-01-01",
  "1969-12-31",
  "2000-01-01",
  "2031-02-29",
  "2031-13-01",
  "8999-12-31",
  "9999-12-31",
  "+275760-09-13",
);
const clocks = fc.constantFrom(
  "T00:00:00Z",
  "T23:59:60Z",
  "T23:59:59-23:59",
  "T00:00:00+23:59",
  "T00:00",
  `T23:59:59.${"9".repeat(200)}Z`,
);

const ids = fc.oneof(
  fc.uuid(),
  fc.constantFrom(
    "00000000-0000-0000-0000-000000000000",
    "FFFFFFFF-FFFF-FFFF-FFFF-FFFFFFFFFFFF",
    "f".repeat(32),
  ),
);

const texts = fc.oneof(
  fc.constantFrom(
    "",
    " ",
    "\n",
    "a\r\nb",
    "%",
    "\\",
    "'\"",
    "a,b)",
    "{}",
    "<b>",
    "İ".repeat(40),
    "😀".repeat(40),
    "\u202e",
  ),
  fc.constantFrom("__proto__", "constructor", "toString", "null", "unlimited"),
  fc.constantFrom(41, 81, 255, 501, 5_000, 200_000).map((length) => "x".repeat(length)),
  fc.string({ unit: "binary", maxLength: 12 }),
);

const otherTypes = fc.oneof(
  fc.constantFrom<unknown>(undefined, null, true, [], {}, [[]], ["a", "b"], { toString: 1, valueOf: 1 }),
  fc.jsonValue({ maxDepth: 2 }),
);

/** What may or may not be valid. Most of it looks like the valid value, so that it gets past the first check. */
export function odd(valid: unknown) {
  const text = String(valid);
  let alike: fc.Arbitrary<unknown> = texts;
  if (/^\d+$/.test(text)) alike = fc.oneof(numbers, numbers, numerals);
  if (/^[\da-f-]{36}$/.test(text)) alike = ids;
  if (/^\d{4}-\d\d-\d\d$/.test(text)) alike = days;
  if (/^\d{4}-\d\d-\d\dT/.test(text)) alike = fc.tuple(days, clocks).map((parts) => parts.join(""));
  return fc.oneof({ arbitrary: alike, weight: 5 }, { arbitrary: otherTypes, weight: 2 }, texts, numbers);
}

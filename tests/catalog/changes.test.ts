import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import {
  describeDifference,
  diffCatalogs,
  limitText,
  parseCatalog,
  pricingJsonSchema,
  redefines,
} from "@/lib/catalog";
import { priceText, readPlanForm, readPrice } from "@/lib/operator/catalog/form";
import { runPricing } from "@/local/pricing";
import { readPricing } from "@/scripts/pricing-file";
import { pricing } from "../support/example";
import { removeFolder, temporaryFolder } from "../support/folders";

const catalog = parseCatalog(pricing);

function differences(edit) {
  const draft = structuredClone(catalog);
  edit(draft);
  return diffCatalogs(catalog, draft);
}

describe("a diff", () => {
  test.each([
    [
      (draft) => Object.assign(draft.plans.pro.price, { month: 59_50 }),
      ["~ plans.pro.price.month: $49 → $59.50"],
    ],
    [(draft) => delete draft.plans.pro, ["- plans.pro: Pro"]],
    [(draft) => Object.assign(draft.plans.free.entitlements, { export_csv: false }), []],
    [
      (draft) => Object.assign(draft.plans.free.entitlements, { storage: 5_000_000_001 }),
      ["~ plans.free.entitlements.storage: 5000000000 → 5000000001"],
    ],
  ])("says what changes: %#", (edit, lines) => {
    expect(differences(edit).map(describeDifference)).toEqual(lines);
  });

  test.each([
    ["api_calls", { period: "day" }, true],
    ["api_calls", { reset: "calendar" }, true],
    ["api_rate", { window: "hour" }, true],
    ["batch_size", { kind: "count" }, true],
    ["support", { tiers: ["community", "sla", "email"] }, true],
    ["api_calls", { name: "Calls", prompt: "More." }, false],
  ])("knows whether %s with %j changes what was bought", (key, change, expected) => {
    expect(differences((draft) => Object.assign(draft.capabilities[key], change)).some(redefines)).toBe(
      expected,
    );
  });

  test("counts a capability that is removed as redefined, but not one that is added", () => {
    const { audit_log, ...capabilities } = catalog.capabilities;
    const without = { ...catalog, capabilities };
    expect(diffCatalogs(catalog, without).filter(redefines)).toMatchObject([
      { path: "capabilities.audit_log" },
    ]);
    expect(diffCatalogs(without, catalog).filter(redefines)).toEqual([]);
  });
});

describe("a JSON file", () => {
  const folder = temporaryFolder();
  afterAll(() => removeFolder(folder));
  const json = JSON.stringify({ $schema: "./pricing.schema.json", ...pricing }, null, 2);
  function read(content) {
    writeFileSync(path.join(folder, "pricing.json"), content);
    return readPricing(path.join(folder, "pricing.json"));
  }

  test("has a fresh schema (if not, run `npm run pricing -- schema`)", () => {
    expect(JSON.parse(readFileSync("pricing.schema.json", "utf8"))).toEqual(pricingJsonSchema());
  });

  test.each([json, `\uFEFF${json}`, Buffer.from(`\uFEFF${json}`, "utf16le")])(
    "is read as editors save it: %#",
    async (content) => {
      expect(await read(content)).toEqual(catalog);
    },
  );

  test.each([
    [json.replace('"pro":', '"starter":'), /line \d+: "starter" is given twice/],
    [
      json.replace('"month": 1900', '"month": 19.00'),
      /line \d+: 19.00 must be a whole number of the currency's/,
    ],
    [json.replace('"usd",', '"usd",,'), /is not valid JSON: .* on line 3$/],
    [json.slice(0, -1), "pricing.json is not valid JSON"],
    [json + " ".repeat(1_000_000), "larger than 1 MB"],
    ["null", "(top level)"],
  ])("is refused with the cause: %#", (content, message) => expect(read(content)).rejects.toThrow(message));
});

describe("a TypeScript file", () => {
  const folder = temporaryFolder();
  afterAll(() => removeFolder(folder));

  test.each([
    [
      "a missing comma",
      'export default {\n  currency: "usd"\n  plans: {},\n};\n',
      /^\S*pricing\.ts, line 3: Expected "}" but found "plans"\. Is a comma missing before it\?$/,
    ],
    [
      "an unknown name",
      "export default {\n  storage: 5 * TB,\n};\n",
      /^\S*pricing\.ts, line 2: TB is not defined$/,
    ],
  ])("with %s gives the file, the line and the cause", async (_, content, message) => {
    const file = path.join(folder, "pricing.ts");
    writeFileSync(file, content);
    const { exitCode, output } = await runPricing({}, ["diff", file]);
    expect([exitCode, output.trim()]).toEqual([1, expect.stringMatching(message)]);
  });
});

describe("what an operator types", () => {
  const form = Object.fromEntries(
    Object.entries(catalog.capabilities).map(([key, of]) => [
      `value.${key}`,
      of.kind === "gate" || of.kind === "tier" ? String(of.default) : limitText(of, Number(of.default)),
    ]),
  );
  const changed = (typed) => readPlanForm(catalog, "plan", { ...form, key: "free", name: "Free", ...typed });

  test.each([
    [{}, {}],
    [{ "value.api_calls": "12,500", "soft.api_calls": "on" }, { api_calls: { limit: 12_500, soft: true } }],
    [
      { "value.storage": "1.1 gb", "value.seats": "Unlimited" },
      { storage: 1_100_000_000, seats: "unlimited" },
    ],
  ])("%j changes %j", (typed, changedValues) => {
    expect(changed(typed)).toEqual(expect.objectContaining({ changedValues }));
  });

  test.each([
    ["seats", "1,5"],
    ["seats", "2.5"],
    ["seats", "1.000"],
    ["seats", "-1"],
    ["seats", ""],
    ["seats", "5 GB"],
    ["storage", "20"],
  ])("%s cannot be %j", (key, text) =>
    expect(() => changed({ [`value.${key}`]: text })).toThrow('or "unlimited"'),
  );

  test.each([
    ["19.99", "usd", 19_99],
    ["1500", "jpy", 1_500],
    ["1.005", "kwd", 1_005],
  ])("%s %s is %i", (month, currency, amount) => {
    expect(readPrice({ month }, currency).month).toBe(amount);
    expect(priceText(amount, currency)).toBe(month);
  });

  test("a price may have its currency sign", () => {
    expect(readPrice({ month: "$12" }, "usd").month).toBe(12_00);
  });

  test("12 cents is under what Stripe charges", () => {
    expect(() => readPrice({ month: "0.12" }, "usd")).toThrow("Stripe's minimum charge is $0.50");
  });

  test.each(["19,99", "19.999", "1.000", "0", "1e3", "1000000"])("%j is not a price in dollars", (month) => {
    expect(() => readPrice({ month }, "usd")).toThrow("Enter an amount from $0.50 to $999,999.99");
  });
});

import path from "node:path";
import { expect, test } from "vitest";
import { productFiles } from "../support/source";

/** A file may import from its own layer or a later one. Any other folder in lib is a feature, such as billing or yours. */
const LAYERS = [
  ["app", "components", "features", "inngest", "scripts"],
  ["lib"],
  ["lib/guards"],
  ["lib/auth"],
  ["lib/entitlements"],
  ["lib/metering"],
  [
    "lib/http",
    "lib/runtime",
    "lib/catalog",
    "lib/clients",
    "lib/env",
    "lib/brand",
    "lib/content-security",
    "pricing.config",
  ],
];
/** It reads and applies the migrations as the local stack does. */
const TOOLING = ["scripts/rehearse-migrations.ts", "lib/entitlements/index.ts"];

const files = productFiles().filter(({ file }) => !TOOLING.includes(file));
const layerOf = (file) =>
  LAYERS.findLastIndex((folders) => folders.some((folder) => new RegExp(`^${folder}($|[/.])`).test(file)));

function importsOf({ file, text }, { types }) {
  return [...text.matchAll(/^(?:import|export) (type )?[^;]*?from "(@\/|\.)([^"]*)"/gm)]
    .filter(([, onlyTypes]) => types || !onlyTypes)
    .map(([, , start, rest]) =>
      start === "@/" ? rest : path.posix.join(path.posix.dirname(file), start + rest),
    );
}

test("imports point one way, and never at the local stack", () => {
  const wrong = files.flatMap((source) =>
    importsOf(source, { types: true })
      .filter((target) => layerOf(source.file) < 0 || layerOf(target) < layerOf(source.file))
      .map((target) => `${source.file} imports ${target}`),
  );
  expect(wrong).toEqual([]);
});

test("no import leads back to its own file", () => {
  const byName = new Map(files.map((source) => [source.file.replace(/(\/index)?\.tsx?$/, ""), source]));
  const cleared = new Set();
  function visit(name, trail) {
    expect(trail, `${[...trail, name].join(" → ")}`).not.toContain(name);
    if (cleared.has(name) || !byName.has(name)) return;
    for (const target of importsOf(byName.get(name), { types: false })) visit(target, [...trail, name]);
    cleared.add(name);
  }
  for (const name of byName.keys()) visit(name, []);
  expect(cleared.size).toBe(byName.size);
});

test("only lib/env.ts reads the environment, and only lib/clients builds a client", () => {
  const having = (pattern) => files.filter(({ text }) => pattern.test(text)).map(({ file }) => file);
  expect(having(/process\.env/)).toEqual(["lib/env.ts"]);
  const builders = having(/new (Stripe|Redis|Inngest)\(|create(Server|Browser)?Client[<(]|createTransport\(/);
  expect(builders.filter((file) => !file.startsWith("lib/clients/"))).toEqual([]);
});

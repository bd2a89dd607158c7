import path from "node:path";
import { expect, test } from "vitest";
import { isOurs, isWithin, LOGBOOK, productFiles } from "../support/source";

/** A file may import from its own layer or a later one. The longest path that matches it decides its layer. */
const LAYERS = [
  ["app", "features"],
  ["components", "inngest", "scripts"],
  // "lib" is billing, orgs, notifications, operator, doctor, and any folder of yours.
  ["lib", "lib/entitlements/index"],
  ["lib/guards"],
  ["lib/auth"],
  ["lib/entitlements"],
  ["lib/metering"],
  [
    ...["lib/http", "lib/runtime", "lib/catalog", "lib/clients", "lib/features"],
    ...["lib/env", "lib/settings", "lib/brand", "lib/content-security", "pricing.config", "tollgate.config"],
  ],
];
/** They open a database of their own, as the local stack does. The upgrade also hands its environment to Git. */
const TOOLING = ["scripts/rehearse-migrations", "scripts/upgrade"];

/** What a feature may rely on from one release to the next. */
const PUBLIC = new RegExp(
  `^(${[
    "lib/(entitlements|billing|catalog|features|runtime/events)/index",
    "lib/(brand|env|settings|content-security|catalog/define|entitlements/(types|problem))",
    "lib/clients/(supabase|paging|stripe|inngest|mail|database.types)",
    "lib/(runtime/log|http/csv|orgs/queries|metering/history|billing/customer)",
    "components/(ui|forms|entitlements|charts)/.*",
    "components/shell/extensions",
  ].join("|")})$`,
);

const sources = productFiles().filter(({ file }) => !isWithin(file, TOOLING));
const byModule = new Map(sources.map((source) => [source.file.replace(/\.tsx?$/, ""), source]));

function layerOf(file: string) {
  const [longest] = LAYERS.flat()
    .filter((folder) => isWithin(file, [folder]))
    .sort((a, b) => b.length - a.length);
  return LAYERS.findIndex((layer) => layer.includes(longest));
}

/** The project's modules that a file imports, such as "lib/env" or "lib/catalog/index". */
function importsOf({ file, text }, { types = true } = {}) {
  return [...text.matchAll(/^(?:import|export) (type )?[^;]*?from "(@\/|\.)([^"]*)"/gm)]
    .filter(([, onlyTypes]) => types || !onlyTypes)
    .map(([, , start, rest]) =>
      start === "@/" ? rest : path.posix.join(path.posix.dirname(file), start + rest),
    )
    .map((target) => (byModule.has(`${target}/index`) ? `${target}/index` : target));
}

/** Each rule says whether a file breaks it. */
const RULES = {
  "imports point one way, and never at the local stack": (source) =>
    importsOf(source).some((target) => layerOf(target) < layerOf(source.file)),
  "only lib/env.ts reads the environment": ({ file, text }) =>
    file !== "lib/env.ts" && /process\.env/.test(text),
  "only lib/clients builds a client": ({ file, text }) =>
    !file.startsWith("lib/clients/") &&
    /new (Stripe|Redis|Inngest)\(|create(Server|Browser)?Client[<(]|createTransport\(/.test(text),
  "Logbook uses only what is public": (source) =>
    isWithin(source.file, LOGBOOK) &&
    importsOf(source).some((target) => !PUBLIC.test(target) && !isWithin(target, LOGBOOK)),
};

const brokenBy = (source) => Object.keys(RULES).filter((rule) => isOurs(source.file) && RULES[rule](source));
const importing = (target: string) => `import { x } from "${target}";`;

test.each(Object.keys(RULES))("%s", (rule) => {
  expect(sources.filter((source) => brokenBy(source).includes(rule)).map(({ file }) => file)).toEqual([]);
});

test.each([
  ["components/shell/x.tsx", importing("@/app/(app)/team/actions"), "one way"],
  ["lib/billing/x.ts", importing("@/features/notes/notes"), "one way"],
  ["lib/guards/x.ts", importing("@/lib/billing"), "one way"],
  ["lib/guards/x.ts", importing("@/lib/entitlements"), "one way"],
  ["lib/entitlements/x.ts", importing("."), "one way"],
  ["lib/entitlements/x.ts", importing("../auth/session"), "one way"],
  ["lib/http/x.ts", importing("@/lib/metering/keys"), "one way"],
  ["app/admin/page.tsx", importing("@/local/clock"), "one way"],
  ["app/(app)/team/page.tsx", "process.env.APP_URL", "the environment"],
  ["lib/billing/x.ts", "new Stripe(key)", "builds a client"],
  ...LOGBOOK.map((folder) => [`${folder}/x.ts`, importing("@/lib/orgs/purge"), "what is public"]),
])("the check catches %s with %s", (file, text, rule) => {
  expect(brokenBy({ file, text })).toEqual([expect.stringContaining(rule)]);
});

test.each([
  "features/notes/ai.ts",
  "lib/notes/ai.ts",
  "components/notes/list.tsx",
  "app/(app)/notes/page.tsx",
  "app/api/v1/notes/route.ts",
])("%s is yours, so no rule applies to it", (file) => {
  const text = `${importing("@/app/(app)/team/actions")}\nnew Stripe(process.env.OTHER_KEY);`;
  expect(brokenBy({ file, text })).toEqual([]);
});

test("no import leads back to its own file", () => {
  const ours = [...byModule.keys()].filter((name) => isOurs(byModule.get(name).file));
  const cleared = new Set();
  function visit(name, trail) {
    expect(trail, `${[...trail, name].join(" → ")}`).not.toContain(name);
    if (cleared.has(name) || !ours.includes(name)) return;
    for (const target of importsOf(byModule.get(name), { types: false })) visit(target, [...trail, name]);
    cleared.add(name);
  }
  for (const name of ours) visit(name, []);
  expect(cleared.size).toBe(ours.length);
});

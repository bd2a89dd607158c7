// Does to the current folder what docs/making-it-yours.md and the recipes tell a founder to do. Run it only in a copy.
// A `sh` block is run. Any other starts with a comment that says where it goes: "// <file>",
// "// <file>, at the end", or "// pricing.config.ts, in <object>".
import { execSync } from "node:child_process";
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { listFolder } from "../scripts/feature-files";

if (existsSync(".git")) throw new Error("This deletes files, so it only runs in a copy that has no .git.");

const run = (commands: string) => execSync(`set -e\n${commands}`, { stdio: "inherit" });
const recipes = listFolder("docs/recipes");
const pages = [
  "docs/making-it-yours.md",
  "docs/features.md",
  "docs/holds.md",
  "docs/model-calls.md",
  ...recipes,
];
const guide = pages.map((page) => readFileSync(page, "utf8")).join("\n");
const blocks = [...guide.matchAll(/^```(\w+)\n(.*?)^```$/gms)];
let pricing = readFileSync("pricing.config.ts", "utf8");

for (const [, key] of guide.match(/you can now delete ([^.]+)/)?.[1]?.matchAll(/`(\w+)`/g) ?? [])
  pricing = pricing.replace(new RegExp(`^( +)${key}: (\\{\n[^]*?^\\1\\},|.*)\n`, "gm"), "");
pricing = pricing.replace(/^const GB = .*\n/m, "");

for (const [, language, text = ""] of blocks) {
  const [, file, place, atEnd, code = ""] =
    text.match(/^(?:\/\/|--) (\S+?)(?:, in (\S+)|(, at the end))?\n(.*)/s) ?? [];
  if (language === "sh") run(text);
  else if (!file) throw new Error(`The first line of this block must name its file:\n${text}`);
  else if (place) pricing = insert(pricing, place, code);
  else if (atEnd) appendFileSync(file, `\n${code}`);
  else {
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, code);
  }
}
writeFileSync("pricing.config.ts", pricing);
// The blocks for the pricing are not indented as they are in the file.
run("npx biome format --write pricing.config.ts\nnpm run db:types\nnpm run lint");

/** `place` is a path of nested objects, such as plans.pro.entitlements. */
function insert(source: string, place: string, code: string) {
  const opening = new RegExp(
    place
      .split(".")
      .map((key) => `\\b${key}: \\{\n`)
      .join("[^]*?"),
  );
  if (!opening.test(source)) throw new Error(`pricing.config.ts has no ${place}.`);
  return source.replace(opening, (found) => found + code);
}

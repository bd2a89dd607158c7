import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";

const pages = [
  "README.md",
  "AGENTS.md",
  ...readdirSync("docs", { recursive: true }).map((name) => `docs/${name}`),
]
  .filter((file) => file.endsWith(".md"))
  .filter(existsSync);

/** What a founder deletes to remove the example product. */
const LOGBOOK = /^(features\/logbook|app\/\(app\)\/projects|app\/api\/v1\/projects)(\/|$)|_logbook\.sql$/;

const withoutCodeBlocks = (file) => readFileSync(file, "utf8").replace(/^ *```[\s\S]*?^ *```$/gm, "");

/** The targets of `[text](target)` and `[text](<target>)`. A target may hold a pair of brackets, as app/(app) does. */
function linksIn(page) {
  const prose = withoutCodeBlocks(page).replace(/`[^`\n]*`/g, "");
  return [...prose.matchAll(/\]\((?:<([^>]+)>|((?:[^()\s]|\([^()\s]*\))+))[^)]*\)/g)]
    .map(([, bracketed, bare]) => bracketed ?? bare)
    .filter((target) => !/^[a-z]+:/.test(target));
}

/** The anchors that GitHub gives a page's headings. A repeated heading gets -1, -2 and so on. */
function anchorsIn(page) {
  const slugs = [...withoutCodeBlocks(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .replace(/\]\([^)]*\)/g, "")
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-"),
  );
  return slugs.map((slug, index) => {
    const repeats = slugs.slice(0, index).filter((earlier) => earlier === slug).length;
    return repeats > 0 ? `${slug}-${repeats}` : slug;
  });
}

function resolves(page, link) {
  const [target, anchor] = link.split("#").map(decodeURIComponent);
  const file = target ? path.posix.join(path.posix.dirname(page), target) : page;
  if (!existsSync(file)) return LOGBOOK.test(file) && !existsSync("features/logbook");
  return !anchor || !file.endsWith(".md") || anchorsIn(file).includes(anchor);
}

test("every relative link in the docs leads to a file, and to a heading that it has", () => {
  const links = pages.flatMap((page) => linksIn(page).map((link) => ({ page, link })));
  expect(links).not.toEqual([]);
  expect(links.filter(({ page, link }) => !resolves(page, link))).toEqual([]);
});

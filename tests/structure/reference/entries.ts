// Reads docs/reference. An entry is a heading that is one name in backticks, or a row of a table whose first column is
// called one of ENTRY_COLUMNS. Its paths are in its `from` column, or else in the last "Import from" line above it.
import { readdirSync, readFileSync } from "node:fs";

const ENTRY_COLUMNS = ["function", "component", "event", "export", "deprecated"];
/** A table with one of these first, under an entry's heading, lists that entry's keys. */
const KEY_COLUMNS = ["option", "prop", "field"];

/** As in `grant({ orgId, by })` and `<Form done>`. */
const KEYS_IN_SIGNATURE = /\{.*?\}|(?<=^<\w+ ).*/g;

const codeIn = (text = "") => [...text.matchAll(/`([^`\n]+)`/g)].map(([, code]) => code);
const wordsIn = (text = "") => text.match(/\w+/g) ?? [];
const pathsIn = (text) => codeIn(text).filter((code) => code.startsWith("@/"));

/** Each row of each table, as an object by column. `first` is the first column's name. */
function rowsIn(text) {
  return (text.match(/(^\|.*\n)+/gm) ?? []).flatMap((table) => {
    const [columns, , ...rows] = table
      .trim()
      .split("\n")
      .map((line) =>
        line
          .slice(1, -1)
          .split("|")
          .map((cell) => cell.trim()),
      );
    return rows.map((cells) => ({
      first: columns[0],
      ...Object.fromEntries(columns.map((column, index) => [column, cells[index]])),
    }));
  });
}

function headingEntry(text, paths) {
  const name = text.match(/^#+ `([\w.]+)`$/m)?.[1];
  if (!name) return [];
  const keyRows = rowsIn(text).filter(({ first }) => KEY_COLUMNS.includes(first));
  return {
    name,
    paths,
    mentions: codeIn(text).flatMap(wordsIn),
    listedKeys: keyRows.flatMap((row) => codeIn(row[row.first])),
    saysOutcome: text.includes("**Returns**") && text.includes("**Throws**"),
  };
}

function rowEntries(row, paths) {
  if (!ENTRY_COLUMNS.includes(row.first)) return [];
  return codeIn(row[row.first]).map((signature) => ({
    name: signature.match(/[\w.]+/)[0],
    paths: row.from ? pathsIn(row.from) : paths,
    mentions: Object.values(row).flatMap(codeIn).flatMap(wordsIn),
    listedKeys: [...(signature.match(KEYS_IN_SIGNATURE) ?? []), ...codeIn(row.props)].flatMap(wordsIn),
    saysOutcome: Boolean(row.returns && row.throws),
    deprecated: row.first === "deprecated",
  }));
}

const pages = readdirSync("docs/reference").map((name) =>
  readFileSync(`docs/reference/${name}`, "utf8").replace(/^```[\s\S]*?^```$/gm, ""),
);

export const rows = pages.flatMap(rowsIn);

export const entries = pages.flatMap((page) => {
  let paths = [];
  return page.split(/^(?=#|Import from )/m).flatMap((part) => {
    if (part.startsWith("Import from ")) paths = pathsIn(part.split("\n")[0]);
    return [headingEntry(part, paths), ...rowsIn(part).map((row) => rowEntries(row, paths))].flat();
  });
});

import { readFile, stat } from "node:fs/promises";

const MAX_BYTES = 1_000_000;

export async function requireFile(file: string): Promise<void> {
  const found = await stat(file).catch(() => undefined);
  if (!found?.isFile()) throw new Error(`There is no file ${file}.`);
  if (found.size > MAX_BYTES) throw new Error(`${file} is larger than 1 MB.`);
}

/** Reads JSON that a person has typed, and names the line of a mistake. */
export async function readJsonFile(file: string): Promise<unknown> {
  await requireFile(file);
  const bytes = await readFile(file);
  // Windows PowerShell writes UTF-16 when output is sent to a file.
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)] ?? "utf-8";
  let text = "";
  let json: unknown;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    json = JSON.parse(text);
  } catch (error) {
    const cause = (error instanceof Error ? error.message : String(error))
      .replace(/at position (\d+).*/, (_, index) => `on line ${lineAt(text, Number(index))}`)
      .replace(/\s+/g, " ");
    throw new Error(`${file} is not valid JSON: ${cause}`);
  }
  const [mistake] = hiddenMistakes(text);
  if (mistake) throw new Error(`${file}, line ${lineAt(text, mistake.index)}: ${mistake.message}`);
  return json;
}

const lineAt = (text: string, index: number) => text.slice(0, index).split("\n").length;

/**
 * Finds two mistakes that JSON.parse accepts. A repeated key, such as a plan copied and not renamed, replaces the
 * first. A price written as 19.00 means 19 cents.
 */
function* hiddenMistakes(json: string) {
  const open: Set<string>[] = [];
  const tokens = json.matchAll(/("(?:[^"\\]|\\.)*")(\s*:\s*(\d+\.\d{2,3}\b)?)?|[{}]/g);
  for (const { 0: token, 1: text, 2: colon, 3: decimal, index } of tokens) {
    if (token === "{") open.push(new Set());
    if (token === "}") open.pop();
    if (!text || !colon) continue;
    const key: string = JSON.parse(text);
    if (open.at(-1)?.has(key)) yield { index, message: `${text} is given twice.` };
    if (decimal && ["month", "year", "price"].includes(key))
      yield {
        index,
        message: `${decimal} must be a whole number of the currency's smallest unit, such as cents.`,
      };
    open.at(-1)?.add(key);
  }
}

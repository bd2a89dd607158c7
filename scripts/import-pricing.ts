import path from "node:path";
import { pathToFileURL } from "node:url";

// This file must not import the app. The app imports the pricing file, and would fail first with a worse message.

/** Gives the exports of a pricing file in TypeScript. If it does not compile or run, the error names the line. */
export async function importPricing(file: string): Promise<{ default?: unknown }> {
  try {
    return await import(pathToFileURL(path.resolve(file)).href);
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const [, source, line, cause] = error.message.match(/^(.+):(\d+):\d+: ERROR: (.+)$/m) ?? [];
    if (source && cause) {
      const hint = /^Expected "[})\]]" but found (?!end of file)/.test(cause)
        ? " Is a comma missing before it?"
        : "";
      throw new Error(`${path.relative(".", source)}, line ${line}: ${cause}.${hint}`);
    }
    const thrownAt = error.stack?.split(`${path.basename(file)}:`)[1]?.match(/^\d+/);
    throw new Error(`${file}${thrownAt ? `, line ${thrownAt}` : ""}: ${error.message}`);
  }
}

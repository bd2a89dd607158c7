import { existsSync, readdirSync, readFileSync } from "node:fs";

/** The product's own source files, by their paths from the project's root. */
export function productFiles(folders = ["app", "components", "features", "inngest", "lib", "scripts"]) {
  return folders
    .filter(existsSync)
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`.replaceAll("\\", "/")),
    )
    .filter(
      (file) => /\.(tsx?|sql)$/.test(file) && !/^features\/[^/]+\/(tests\/|samples\.ts|seed\.ts)/.test(file),
    )
    .map((file) => ({ file, text: readFileSync(file, "utf8") }));
}

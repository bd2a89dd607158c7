import { readFileSync, renameSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { ROOT } from "@/local/settings";

/** They find files of their own at run time. */
const UNBUNDLED = ["@electric-sql/pglite", "libpg-query"];

/** The local stack as one file. It starts seconds sooner than its thousand modules do, and each test file starts it. */
export async function bundleStack() {
  const outfile = path.join(ROOT, "node_modules/.cache/tollgate/stack.mjs");
  // Another run may be starting the last one.
  const draft = `${outfile}.${process.pid}`;
  await build({
    entryPoints: [path.join(ROOT, "local/cli.ts")],
    outfile: draft,
    bundle: true,
    platform: "node",
    format: "esm",
    keepNames: true,
    external: UNBUNDLED,
    banner: {
      js: 'const require = (await import("node:module")).createRequire(import.meta.url), __dirname = import.meta.dirname;',
    },
    plugins: [
      {
        name: "each file keeps its own address",
        setup: ({ onLoad }) =>
          onLoad({ filter: /[\\/]local[\\/].*\.ts$/ }, ({ path: file }) => ({
            contents: readFileSync(file, "utf8").replaceAll(
              "import.meta.url",
              JSON.stringify(pathToFileURL(file)),
            ),
            loader: "ts",
          })),
      },
    ],
  });
  renameSync(draft, outfile);
  return outfile;
}

import { readFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { ROOT } from "@/local/settings";

/** The local stack's own code as one module, without its packages. Importing it again gives a copy with no state. */
export async function bundleStack(outfile: string) {
  await build({
    entryPoints: [path.join(ROOT, "local/start.ts")],
    outfile,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    banner: { js: 'const require = (await import("node:module")).createRequire(import.meta.url);' },
    plugins: [
      {
        name: "Node.js finds next/headers only as next/headers.js",
        setup: ({ onResolve }) =>
          onResolve({ filter: /^next\/\w+$/ }, ({ path: name }) => ({ path: `${name}.js`, external: true })),
      },
      {
        name: "it shares no cache with the app in the same process",
        setup: ({ onLoad }) =>
          onLoad({ filter: /per-process\.ts$/ }, ({ path: file }) => ({
            contents: readFileSync(file, "utf8").replace("globalThis", "{}"),
            loader: "ts",
          })),
      },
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
}

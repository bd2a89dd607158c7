import { env } from "@/lib/env";
import { openApiDocument, type Route } from "@/lib/guards/openapi";

const files = import.meta.glob<Record<string, Partial<Pick<Route, "options">>>>(
  ["./**/route.ts", "!./openapi.json/route.ts"],
  { eager: true },
);

const routes = Object.entries(files).flatMap(([file, exported]) => {
  const path = `/api/v1${file.replace(/^\.|\/\([^/]*\)|\/route\.ts$/g, "").replace(/\[\.*(\w+)\]/g, "{$1}")}`;
  return Object.entries(exported).flatMap(([method, { options }]) =>
    options ? [{ path, method, options }] : [],
  );
});

let made: ReturnType<typeof openApiDocument> | undefined;

/** Describes every guarded route under this folder. */
export function apiDocument() {
  made ??= openApiDocument(routes, env().APP_URL);
  return made;
}

import type { NextRequest } from "next/server";
import { inRequestScope } from "./request-scope";

/** Next.js prefers a fixed segment to `[id]`, and that to `[...rest]`. */
const rank = (segment: string) => (segment.includes("...") ? 2 : segment.startsWith("[") ? 1 : 0);

function patternOf(segment: string) {
  const [, optional, rest, name] = segment.match(/^\[(\[)?(\.\.\.)?(\w+)\]/) ?? [];
  if (!name) return `/${segment.replace(/[^\w-]/g, "\\$&")}`;
  return `(?:/(?<${name}>${rest ? ".+" : "[^/]+"}))${optional ? "?" : ""}`;
}

const entries = Object.entries(import.meta.glob("/app/**/{route,page}.{ts,tsx}"))
  .map(([file, load]) => {
    const segments = file
      .split("/")
      .slice(2, -1)
      .filter((segment) => !/^[(@]/.test(segment));
    const pattern = new RegExp(`^${segments.map(patternOf).join("")}/?$`);
    return { file, load, pattern, order: segments.map(rank).join("") };
  })
  .sort((a, b) => a.order.localeCompare(b.order));

/** Answers with the handler in the matching `route.ts`. Gives nothing if the address is a page's, or unknown. */
export async function callRoute(request: NextRequest) {
  const { pathname } = request.nextUrl;
  const entry = entries.find(({ pattern }) => pattern.test(pathname));
  if (!entry || !/\/route\.tsx?$/.test(entry.file)) return undefined;

  return inRequestScope(request, async () => {
    const params = {};
    for (const [name, text] of Object.entries(pathname.match(entry.pattern).groups ?? {})) {
      const parts = text?.split("/").map(decodeURIComponent);
      params[name] = entry.file.includes(`[...${name}]`) ? parts : parts[0];
    }
    const handlers = await entry.load();
    const handler = handlers[request.method] ?? (request.method === "HEAD" && handlers.GET);
    return handler
      ? handler(request, { params: Promise.resolve(params) })
      : new Response(null, { status: 405 });
  });
}

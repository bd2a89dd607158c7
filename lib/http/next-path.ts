export const HOME = "/dashboard";
const MAX_LENGTH = 2000;
const OUR_ORIGIN = "https://app.invalid";

/** Where to go after signing in. Anything but a path on our own origin leads to the dashboard. */
export function nextPath(next: unknown) {
  if (typeof next !== "string" || next.length > MAX_LENGTH || !next.startsWith("/")) return HOME;
  if (!URL.canParse(next, OUR_ORIGIN)) return HOME;
  // Judge the parsed URL, as a browser would: it reads `/\host` and `/<tab>/host` as `//host`,
  // and `/.//host` becomes that once it is normalised.
  const { origin, pathname, search, hash } = new URL(next, OUR_ORIGIN);
  return origin === OUR_ORIGIN && !pathname.startsWith("//") ? pathname + search + hash : HOME;
}

/** The first of these that leads somewhere other than the dashboard. */
export const firstPath = (...paths: unknown[]) => paths.map(nextPath).find((path) => path !== HOME) ?? HOME;

/** A link to another step of signing in that remembers where the visitor was heading. */
export function withNext(path: string, next: string) {
  return next === HOME ? path : `${path}?${new URLSearchParams({ next })}`;
}

/** For a route handler that sets a cookie on its way. */
export function privateRedirect(location: string) {
  return new Response(null, { status: 307, headers: { location, "cache-control": "private, no-store" } });
}

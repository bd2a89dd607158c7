/** A `fault` breaks something, a `warning` may be intended, and `unknown` could not be checked. */
export type Finding = { level: "ok" | "warning" | "fault" | "unknown"; text: string; fix?: string };

const HTTP_DEADLINE_MS = 15_000;
const MAX_NAMED = 8;

export const ok = (text: string): Finding => ({ level: "ok", text });
export const warning = (text: string, fix: string): Finding => ({ level: "warning", text, fix });
export const fault = (text: string, fix: string): Finding => ({ level: "fault", text, fix });
export const unknown = (why: string, fix?: string): Finding => ({
  level: "unknown",
  text: `Could not check: ${why}`,
  fix,
});

/** Returns the findings in `found`. If there are none, it returns one `ok` finding with the text `allIsWell`. */
export function findingsOrOk(allIsWell: string, found: (Finding | false | undefined)[]): Finding[] {
  const applying = found.flatMap((each) => each || []);
  return applying.length > 0 ? applying : [ok(allIsWell)];
}

export function listNames(names: string[]) {
  const more = names.length - MAX_NAMED;
  return names.slice(0, MAX_NAMED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

export const missingFrom = (wanted: string[], found: string[]) =>
  wanted.filter((each) => !found.includes(each));

export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error).replace(/\s+/g, " ");
  return error.cause ? reasonOf(error.cause) : reasonOf(error.message || Object(error).code || error.name);
}

/** `fetch` with a timeout. It follows no redirect: Stripe's webhooks do not, and a secret must not be forwarded. */
export function fetchDirect(url: string | URL, init?: RequestInit) {
  return fetch(url, { ...init, redirect: "manual", signal: AbortSignal.timeout(HTTP_DEADLINE_MS) });
}

export const isLoopback = (url: string) => /^(localhost|127\.[\d.]+|\[::1\])$/.test(new URL(url).hostname);

/** Whether two URLs are equal, ignoring the query, and treating localhost, 127.x.x.x and [::1] as the same host. */
export function sameAddress(one: string, other: string) {
  const plain = (url: string) => {
    const { protocol, hostname, port, pathname } = new URL(url);
    return [protocol, isLoopback(url) ? "localhost" : hostname, port, pathname].join();
  };
  return URL.canParse(one) && URL.canParse(other) && plain(one) === plain(other);
}

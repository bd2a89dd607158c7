/** A fault breaks something, a warning may be meant, and "unknown" is what could not be checked. */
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

/** Those of `found` that apply, or else that all is well. */
export function unlessFound(allIsWell: string, found: (Finding | false | undefined)[]): Finding[] {
  const applying = found.flatMap((each) => each || []);
  return applying.length > 0 ? applying : [ok(allIsWell)];
}

export function named(names: string[]) {
  const more = names.length - MAX_NAMED;
  return names.slice(0, MAX_NAMED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

export const lacking = (wanted: string[], found: string[]) => wanted.filter((each) => !found.includes(each));

export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error).replace(/\s+/g, " ");
  return error.cause ? reasonOf(error.cause) : reasonOf(error.message || Object(error).code || error.name);
}

/** Follows no redirect, since neither Stripe nor a secret should. */
export function ask(url: string | URL, init?: RequestInit) {
  return fetch(url, { ...init, redirect: "manual", signal: AbortSignal.timeout(HTTP_DEADLINE_MS) });
}

export const isLoopback = (url: string) => /^(localhost|127\.[\d.]+|\[::1\])$/.test(new URL(url).hostname);

/** Leaves the query aside, and takes every name for this machine as one. */
export function sameAddress(one: string, other: string) {
  const plain = (url: string) => {
    const { protocol, hostname, port, pathname } = new URL(url);
    return [protocol, isLoopback(url) ? "localhost" : hostname, port, pathname].join();
  };
  return URL.canParse(one) && URL.canParse(other) && plain(one) === plain(other);
}

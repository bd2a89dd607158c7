import { env } from "@/lib/env";
import { CLIENT_OPTIONS } from "./supabase";

const DEADLINE_MS = 3_000;

/**
 * Whether Supabase Auth failed to answer, as opposed to saying no: 402 is a project over its quota, 409 too many
 * renewals of one session at once, and 540 a paused project.
 */
export const isAuthOutage = (status: number | undefined) =>
  !status || [402, 408, 409, 429].includes(status) || status >= 500;

/**
 * The `fetch` for one request's Supabase client. It renews a session from the visitor's IP address, with one try
 * and a short deadline, and sets `failed` if that met an outage. Pass `failed: true` to skip the try.
 */
export function sessionRenewal({ ip, failed = false }: { ip: string | undefined; failed?: boolean }) {
  const renewal = {
    failed,
    async fetch(url: RequestInfo | URL, init?: RequestInit) {
      if (!String(url).endsWith("/token?grant_type=refresh_token"))
        return CLIENT_OPTIONS.global.fetch(url, init);
      const reply = renewal.failed ? undefined : await renew(url, init, ip).catch(() => undefined);
      if (reply && !isAuthOutage(reply.status)) return reply;
      renewal.failed = true;
      // supabase-js retries a network error or a 5xx for 30 seconds, and a 429 not at all.
      return Response.json({ message: "Supabase Auth could not renew the session" }, { status: 429 });
    },
  };
  return renewal;
}

async function renew(url: RequestInfo | URL, init: RequestInit | undefined, ip: string | undefined) {
  const headers = new Headers(init?.headers);
  if (ip) {
    headers.set("apikey", env().SUPABASE_SECRET_KEY);
    headers.set("Authorization", `Bearer ${env().SUPABASE_SECRET_KEY}`);
    headers.set("Sb-Forwarded-For", ip);
  }
  const reply = await fetch(url, { ...init, headers, signal: AbortSignal.timeout(DEADLINE_MS) });
  // Read here, so that a body that breaks off counts as an outage too.
  return new Response(await reply.text(), reply);
}

import { type CookieMethodsServer, createServerClient } from "@supabase/ssr";
import { cookies, headers } from "next/headers";
import { type NextRequest, NextResponse } from "next/server";
import { env } from "@/lib/env";
import { clientAddress } from "@/lib/http/client-address";
import { Outage } from "@/lib/runtime/outage";
import type { Database } from "./database.types";
import { sessionRenewal } from "./session-renewal";
import { CLIENT_OPTIONS, type Db } from "./supabase";

/** Only the server talks to Supabase, so no script needs to read a cookie. */
export function cookieOptions() {
  return { httpOnly: true, sameSite: "lax", path: "/", secure: env().APP_URL.startsWith("https:") } as const;
}

/** The proxy sets it when it could not renew the session, so that the page does not wait a second time. */
const RENEWAL_FAILED_HEADER = "x-renewal-failed";

type Jar = Required<Pick<CookieMethodsServer, "getAll" | "setAll">>;
type Visitor = { ip: string | undefined; failed?: boolean };

/** A client whose session is renewed if it was about to expire. An outage leaves the cookies as they were. */
async function createSessionClient(
  jar: Jar,
  visitor: Visitor,
  key = env().SUPABASE_PUBLISHABLE_KEY,
  headers = {},
) {
  const renewal = sessionRenewal(visitor);
  let renewing = true;
  const client: Db = createServerClient<Database>(env().SUPABASE_URL, key, {
    ...CLIENT_OPTIONS,
    global: { fetch: renewal.fetch, headers },
    cookies: {
      getAll: jar.getAll,
      // supabase-js would delete the cookie of a session that it could not renew.
      setAll: (...change) => (renewing && renewal.failed ? undefined : jar.setAll(...change)),
    },
    cookieOptions: cookieOptions(),
  });
  // Its answer is never trusted, and it only calls Supabase when the token is about to expire.
  const { error } = await client.auth.getSession();
  renewing = false;
  return { client, renewalFailed: renewal.failed, outage: renewal.failed ? error : null };
}

async function requestClient(key?: string, added?: Record<string, string>) {
  const request = await headers();
  const visitor = { ip: clientAddress(request), failed: request.has(RENEWAL_FAILED_HEADER) };
  const { client, outage } = await createSessionClient(await requestJar(), visitor, key, added);
  if (outage) throw new Outage("Postgres", outage);
  return client;
}

/**
 * A client that acts as the signed-in user, under row-level security. Make one per request.
 * Throws an Outage if their session has expired and Supabase Auth cannot renew it right now.
 */
export function sessionClient(): Promise<Db> {
  return requestClient();
}

/**
 * Supabase Auth, told the visitor's IP address. Without that, its rate limits would count all visitors as this server.
 * It accepts the address only with the secret key, which bypasses row-level security, so only `auth` is returned.
 */
export async function visitorAuth(ip: string | undefined): Promise<Omit<Db["auth"], "admin">> {
  const client = ip ? requestClient(env().SUPABASE_SECRET_KEY, { "Sb-Forwarded-For": ip }) : requestClient();
  return (await client).auth;
}

async function requestJar(): Promise<Jar> {
  const jar = await cookies();
  return {
    getAll: () => jar.getAll(),
    setAll(changed) {
      try {
        for (const { name, value, options } of changed) jar.set(name, value, options);
      } catch {
        // A page cannot set cookies. The proxy has already refreshed the session.
      }
    },
  };
}

/** Holds the requested path and query, which Next.js does not give a layout. Signing in leads back there. */
export const ADDRESS_HEADER = "x-address";

/** Renews an expiring session, for this request and for the browser. */
export async function refreshSession(request: NextRequest, ip: string | undefined) {
  request.headers.set(ADDRESS_HEADER, request.nextUrl.pathname + request.nextUrl.search);
  request.headers.delete(RENEWAL_FAILED_HEADER);
  let response = NextResponse.next({ request });
  const jar: Jar = {
    getAll: () => request.cookies.getAll(),
    setAll(changed, noCache) {
      for (const { name, value } of changed) request.cookies.set(name, value);
      response = NextResponse.next({ request, headers: noCache });
      for (const { name, value, options } of changed) response.cookies.set(name, value, options);
    },
  };
  if (!(await createSessionClient(jar, { ip })).renewalFailed) return response;
  request.headers.set(RENEWAL_FAILED_HEADER, "1");
  return NextResponse.next({ request });
}

import { randomUUID } from "node:crypto";
import type { NextRequest } from "next/server";
import { refreshSession } from "@/lib/clients/supabase-session";
import { contentSecurityPolicy } from "@/lib/content-security";
import { clientAddress } from "@/lib/http/client-address";
import { invalid, problemResponse } from "@/lib/http/problem";
import { REQUEST_ID } from "@/lib/runtime/request-id";

/**
 * Refuses a path that cannot be decoded, gives a page its request id and nonce, and keeps the session cookie fresh.
 * It authorises nothing: every page, action and route checks for itself.
 */
export async function proxy(request: NextRequest) {
  // Next.js would answer 500, before any guard runs.
  if (!isDecodable(request.nextUrl.pathname))
    return problemResponse(invalid("path", "must be percent-encoded UTF-8.").problem);
  const nonce = btoa(randomUUID());
  const added = Object.entries({
    [REQUEST_ID]: randomUUID(),
    "content-security-policy": contentSecurityPolicy(nonce, {
      development: process.env.NODE_ENV === "development",
    }),
  });
  // Next.js takes the nonce for its own scripts from the request's policy. Yours can read it from x-nonce.
  for (const [name, value] of [...added, ["x-nonce", nonce] as const]) request.headers.set(name, value);
  const response = await refreshSession(request, clientAddress(request.headers));
  for (const [name, value] of added) response.headers.set(name, value);
  return response;
}

function isDecodable(path: string) {
  try {
    decodeURIComponent(path);
    return true;
  } catch {
    return false;
  }
}

export const config = {
  // Route handlers can write cookies, so they refresh a session themselves. Leaving them out keeps
  // API calls fast, and hands webhooks their bodies untouched. Only their paths with a % come here, to be decoded.
  matcher: ["/((?!api/|_next/|icon$|opengraph-image$|robots.txt$|sitemap.xml$).*)", "/api/(.*%.*)"],
};

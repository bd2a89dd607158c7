import { timingSafeEqual } from "node:crypto";
import { tokenClient } from "@/lib/clients/supabase";
import { sessionClient } from "@/lib/clients/supabase-session";
import type { Role } from "@/lib/entitlements/types";
import { env } from "@/lib/env";
import { toOrgId } from "@/lib/http/input";
import { notFoundError, ProblemError } from "@/lib/http/problem";
import { settings } from "@/lib/runtime/settings";
import { hashSecret, orgOfApiKey } from "./api-key";
import { checkMember, type User } from "./session";
import { isForgedKey } from "./throttle-tokens";

/**
 * key      an org's API key, unless the `api` setting is off
 * member   a Supabase access token or session, with the org in `?org=`
 * service  SERVICE_TOKEN, with the org in the path's `[orgId]`
 */
export type Auth = "key" | "member" | "service";

export type Caller = { orgId: string; keyHash?: string; userId?: string };

const WANTED = { key: "an API key", member: "a Supabase access token", service: "the service token" };

/** Works out who is calling. Whether an API key is valid is checked later, against the org's snapshot. */
export async function identify(
  request: Request,
  allowed: Auth[],
  pathOrgId: unknown,
  { role = "member", evenIfReadOnly }: { role?: Role; evenIfReadOnly?: boolean },
): Promise<Caller & { user?: User }> {
  const accepted = settings().api ? allowed : allowed.filter((auth) => auth !== "key");
  if (accepted.length === 0) throw notFoundError();

  const header = request.headers.get("authorization");
  const token = header?.match(/^Bearer +([!-~]{1,4096})$/i)?.[1];

  if (accepted.includes("service") && token && isServiceToken(token))
    return { orgId: toOrgId(pathOrgId, "id") };

  const keyOrgId = token && orgOfApiKey(token);
  if (accepted.includes("key") && keyOrgId) {
    if (await isForgedKey(request, keyOrgId))
      throw new ProblemError("unauthenticated", "This API key is wrong or revoked.");
    return { orgId: keyOrgId, keyHash: hashSecret(token) };
  }

  if (
    accepted.includes("member") &&
    (header ? token?.split(".").length === 3 : request.headers.has("cookie"))
  ) {
    if (!header && !isRead(request)) requireOwnOrigin(request);
    const db = token ? tokenClient(token) : await sessionClient();
    const orgId = new URL(request.url).searchParams.get("org");
    const writes = !isRead(request) && !evenIfReadOnly;
    const member = await checkMember(db, { token, orgId, field: "org", role, writes });
    if (member) return { orgId: member.org.id, userId: member.user.id, user: member.user };
  }
  const wanted = accepted.map((auth) => WANTED[auth]).join(" or ");
  throw new ProblemError("unauthenticated", `Send ${wanted} as "Authorization: Bearer <token>".`);
}

function isServiceToken(token: string) {
  return timingSafeEqual(Buffer.from(hashSecret(token)), Buffer.from(hashSecret(env().SERVICE_TOKEN)));
}

const isRead = ({ method }: Request) => method === "GET" || method === "HEAD";

/** Another site can make a browser send its cookies, so a write must come from our own pages. */
function requireOwnOrigin({ headers }: Request) {
  const { origin } = new URL(env().APP_URL);
  if (headers.get("origin") === origin) return;
  const fault = headers.has("origin") ? "is another site" : "is missing";
  throw new ProblemError(
    "unauthenticated",
    `The Origin header ${fault}. A write that signs in by cookie needs "Origin: ${origin}". From elsewhere, send an access token as "Authorization: Bearer <token>".`,
    { field: "Origin" },
  );
}

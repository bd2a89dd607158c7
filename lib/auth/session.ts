import { cookies, headers } from "next/headers";
import { notFound, redirect } from "next/navigation";
import { cache } from "react";
import { isAuthOutage } from "@/lib/clients/session-renewal";
import { type Db, rows } from "@/lib/clients/supabase";
import { ADDRESS_HEADER, sessionClient } from "@/lib/clients/supabase-session";
import { requireActiveMember } from "@/lib/entitlements/excess";
import { setPageViewer } from "@/lib/entitlements/page-state";
import { ROLES, type Role } from "@/lib/entitlements/types";
import { isUuid, toOrgId } from "@/lib/http/input";
import { ProblemError } from "@/lib/http/problem";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { Outage } from "@/lib/runtime/outage";
import { settings } from "@/lib/runtime/settings";
import { ensurePersonalOrg, needsPersonalOrg } from "./personal-org";

/** The cookie that says which org the pages show. It is only a preference: membership is checked on every request. */
export const ORG_COOKIE = "tollgate-org";

export type User = { id: string; email: string; metadata: Record<string, unknown> };
export type Org = {
  id: string;
  name: string;
  timeZone: string;
  /** Whether it is one person's own, which pages call their account. `requireMember()` and the guards always set it. */
  personal?: boolean;
};

/** `db` acts as this user, under row-level security. `orgs` are all that they belong to, oldest first. */
export type Member = { user: User; org: Org; role: Role; orgs: (Org & { role: Role })[]; db: Db };

/** Returns whether `role` is `atLeast` or higher: `hasRole("owner", "admin")` is true. */
export const hasRole = (role: Role, atLeast: Role) => ROLES.indexOf(role) >= ROLES.indexOf(atLeast);

/** Asks Supabase Auth each time, so that a revoked session ends at once. */
export async function userOf(db: Db, token?: string): Promise<User | null> {
  const { data, error } = await db.auth.getUser(token);
  if (error && isAuthOutage(error.status)) throw new Outage("Postgres", error);
  const { user } = data;
  return user?.email && user.email_confirmed_at
    ? { id: user.id, email: user.email, metadata: user.user_metadata }
    : null;
}

/** The orgs of the user whom `db` acts as, oldest first, and whether they can only read the one they are `writingTo`. */
export async function membershipsOf(db: Db, writingTo?: string) {
  const found = await rows(db.rpc("my_memberships", { writing_to: writingTo }));
  const orgs: Member["orgs"] = found.map(({ id, name, time_zone, personal, role }) => ({
    id,
    name,
    timeZone: time_zone,
    personal,
    role,
  }));
  return { orgs, readOnly: found.some(({ read_only }) => read_only) };
}

/**
 * Waits for `checking`, the check of a session, and meanwhile asks for that user's orgs. They are only returned, and
 * a failure to get them is only thrown, if the session is good: Postgres accepts a revoked token until it expires.
 */
async function withMemberships(
  db: Db,
  checking: Promise<User | null>,
  { token, writingTo }: { token?: string; writingTo?: string } = {},
) {
  const ask = async () =>
    token || (await db.auth.getSession()).data.session ? membershipsOf(db, writingTo) : undefined;
  const [user, [asked]] = await Promise.all([checking, Promise.allSettled([ask()])]);
  if (!user) return null;
  if (asked.status === "rejected") throw asked.reason;
  return asked.value ? { user, ...asked.value } : null;
}

type MemberCheck = {
  /** An access token, if that and not a cookie signs them in. */
  token?: string;
  /** As the request gave it. */
  orgId: unknown;
  /** What the request calls that id, for the refusal of a bad one. */
  field?: string;
  role?: Role;
  /** Whether to refuse a member who is read-only because the org is over its seats. */
  writes: boolean;
  /** Runs once the user is known, before anything about the org is refused. */
  checkUser?: (user: User) => void;
};

/**
 * For guards: checks a session and a membership in one round trip. Returns null if nobody is signed in, and throws
 * a problem if they may not do this in this org.
 */
export async function checkMember(db: Db, check: MemberCheck): Promise<Member | null> {
  const { token, orgId: given, field, role = "member", writes, checkUser } = check;
  const writingTo = writes && isUuid(given) ? given : undefined;
  const found = await withMemberships(db, userOf(db, token), { token, writingTo });
  if (!found) return null;
  const { user, orgs, readOnly } = found;
  checkUser?.(user);

  const orgId = toOrgId(given, field);
  const org = orgs.find(({ id }) => id === orgId);
  if (!org) throw new ProblemError("forbidden", "You do not have access to this account.");
  if (!hasRole(org.role, role))
    throw new ProblemError(
      "forbidden",
      `Only ${role === "owner" ? "an owner" : "an admin or owner"} can do this.`,
    );
  // Postgres words the refusal, with the limit and the count.
  if (readOnly) await requireActiveMember(orgId, user.id);
  return { user, org, role: org.role, orgs, db };
}

const pageClient = cache(sessionClient);

/** Returns the signed-in user, or null. Throws an Outage if Supabase Auth is down. */
export const currentUser = cache(async (): Promise<User | null> => userOf(await pageClient()));

/**
 * Returns whether the visitor has a session's cookie. It asks no service, and the session may have been revoked, so
 * use it only to choose between links such as "Sign in" and "Dashboard".
 */
export async function hasSessionCookie(): Promise<boolean> {
  return (await cookies()).getAll().some(({ name, value }) => value && /^sb-.+-auth-token(\.0)?$/.test(name));
}

/** Sends the visitor to a step that they must take first, and from there back to the page that they asked for. */
async function redirectAndReturn(step: string): Promise<never> {
  const next = (await headers()).get(ADDRESS_HEADER);
  redirect(next ? `${step}?${new URLSearchParams({ next })}` : step);
}

/** For a page: returns the signed-in user. It redirects anyone else to sign in, and back here afterwards. */
export async function requireUser(): Promise<User> {
  return (await currentUser()) ?? redirectAndReturn("/sign-in");
}

const currentMember = cache(async (): Promise<Member> => {
  const db = await pageClient();
  const found = (await withMemberships(db, currentUser())) ?? (await redirectAndReturn("/sign-in"));
  const { user } = found;
  let { orgs } = found;
  // They may have just signed up.
  if (orgs.length === 0) sendEventsSoon(user.id);
  if (needsPersonalOrg(orgs) && (await ensurePersonalOrg(user.id))) ({ orgs } = await membershipsOf(db));
  if (orgs.length === 0 && settings().accounts !== "teams") redirect("/account?limit=1");

  const preferred = (await cookies()).get(ORG_COOKIE)?.value;
  const org = orgs.find(({ id }) => id === preferred) ?? orgs[0] ?? (await redirectAndReturn("/orgs/new"));
  setPageViewer({ org, user });
  return { user, org, role: org.role, orgs, db };
});

/**
 * For a page: returns the signed-in user, the org that they have chosen, their role, and a client that acts as them.
 *
 * It redirects a visitor to sign in. A user with no org is sent to create one or, if the `accounts` setting says so,
 * is given a personal one. A role below `atLeast` gets a 404.
 * Call it in each page, not only in a layout, which Next.js does not render again on navigation.
 *
 * @example
 * const { org, db } = await requireMember("admin");
 */
export async function requireMember(atLeast: Role = "member"): Promise<Member> {
  const member = await currentMember();
  return hasRole(member.role, atLeast) ? member : notFound();
}

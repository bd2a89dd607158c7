import { cookies, headers } from "next/headers";
import { notFound, redirect } from "next/navigation";
import { cache } from "react";
import { isAuthOutage } from "@/lib/clients/session-renewal";
import { type Db, MAX_ROWS, rows } from "@/lib/clients/supabase";
import { ADDRESS_HEADER, sessionClient } from "@/lib/clients/supabase-session";
import { ROLES, type Role } from "@/lib/entitlements/types";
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

/** All the orgs that the user is in, oldest first. */
export async function orgsOf(db: Db, user: User): Promise<Member["orgs"]> {
  const query = db.from("members").select("role, orgs(id, name, time_zone, personal_user_id)");
  const memberships = await rows(query.eq("user_id", user.id).order("created_at").limit(MAX_ROWS));
  return memberships.map(({ role, orgs: { id, name, time_zone, personal_user_id } }) => ({
    id,
    name,
    timeZone: time_zone,
    personal: personal_user_id !== null,
    role,
  }));
}

/** For guards: throws a problem unless the user has this role in this org. */
export async function memberOf(db: Db, user: User, orgId: string, atLeast: Role): Promise<Member> {
  const orgs = await orgsOf(db, user);
  const org = orgs.find(({ id }) => id === orgId);
  if (!org) throw new ProblemError("forbidden", "You do not have access to this account.");
  if (!hasRole(org.role, atLeast)) {
    throw new ProblemError(
      "forbidden",
      `Only ${atLeast === "owner" ? "an owner" : "an admin or owner"} can do this.`,
    );
  }
  return { user, org, role: org.role, orgs, db };
}

const session = cache(async () => {
  const db = await sessionClient();
  return { db, user: await userOf(db) };
});

/** Returns the signed-in user, or null. Throws an Outage if Supabase Auth is down. */
export async function currentUser(): Promise<User | null> {
  return (await session()).user;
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
  const user = await requireUser();
  const { db } = await session();
  let orgs = await orgsOf(db, user);
  // They may have just signed up.
  if (orgs.length === 0) sendEventsSoon(user.id);
  if (needsPersonalOrg(orgs) && (await ensurePersonalOrg(user.id))) orgs = await orgsOf(db, user);
  if (orgs.length === 0 && settings().accounts !== "teams") redirect("/account?limit=1");

  const preferred = (await cookies()).get(ORG_COOKIE)?.value;
  const org = orgs.find(({ id }) => id === preferred) ?? orgs[0] ?? (await redirectAndReturn("/orgs/new"));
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

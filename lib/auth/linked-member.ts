import { notFound, redirect } from "next/navigation";
import { withNext } from "@/lib/http/next-path";
import { type Member, requireMember } from "./session";

/**
 * `requireMember` for a page that mails link to, as in `/billing?org=…`. If `org` names another of the user's orgs,
 * it switches to that one and reloads the page. Any other `org` is a 404. A personal org's mails say `account` for `org`.
 *
 * @example
 * const member = await requireLinkedMember("/billing", await searchParams);
 */
export async function requireLinkedMember(
  path: string,
  query: Record<string, string | string[] | undefined>,
) {
  const member = await requireMember();
  const linked = query.org ?? query.account;
  if (linked === undefined || linked === member.org.id) return member;

  const search = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
  return switchOrg(member, linked, `${path}?${search}`);
}

/**
 * For a page that shows something from another org than the current one: switches to `orgId` and redirects to `path`.
 * It never returns. It is a 404 unless `orgId` is another of the member's orgs.
 */
export function switchOrg({ org, orgs }: Member, orgId: unknown, path: string): never {
  const other = orgs.find(({ id }) => id === orgId && id !== org.id) ?? notFound();
  redirect(withNext(`/orgs/${other.id}`, path));
}

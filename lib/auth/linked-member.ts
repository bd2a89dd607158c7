import { notFound, redirect } from "next/navigation";
import { withNext } from "@/lib/http/next-path";
import { type Member, requireMember } from "./session";

/** requireMember for a page whose links name an org, as in `/billing?org=…`. It switches to that org first. */
export async function requireLinkedMember(
  path: string,
  query: Record<string, string | string[] | undefined>,
) {
  const member = await requireMember();
  if (query.org === undefined || query.org === member.org.id) return member;

  const search = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
  return switchOrg(member, query.org, `${path}?${search}`);
}

/**
 * For a page whose subject is not in the current org. If `orgId` is another of the member's orgs, it switches to
 * that one and opens `path` again. Otherwise it is a 404.
 */
export function switchOrg({ org, orgs }: Member, orgId: unknown, path: string): never {
  const other = orgs.find(({ id }) => id === orgId && id !== org.id) ?? notFound();
  redirect(withNext(`/orgs/${other.id}`, path));
}

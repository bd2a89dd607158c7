import type { NextRequest } from "next/server";
import { requireMember } from "@/lib/entitlements";
import { nextPath, privateRedirect } from "@/lib/http/next-path";
import { rememberOrg } from "../remember-org";

/**
 * Switches org. A link may do it, because nothing is written to the org in the cookie:
 * each form names the org that it was drawn for.
 */
export async function GET(request: NextRequest, { params }: RouteContext<"/orgs/[id]">) {
  const [{ id }, { orgs }] = await Promise.all([params, requireMember()]);
  if (orgs.some((org) => org.id === id)) await rememberOrg(id);
  return privateRedirect(nextPath(request.nextUrl.searchParams.get("next")));
}

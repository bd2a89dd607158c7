import type { NextRequest } from "next/server";
import { requireMember } from "@/lib/entitlements";
import { nextPath, privateRedirect } from "@/lib/http/next-path";
import { rememberOrg } from "../remember-org";

/**
 * Switches the current org. A GET is safe here: the cookie only decides what is shown, and every form posts
 * the id of the org that it was rendered for.
 */
export async function GET(request: NextRequest, { params }: RouteContext<"/orgs/[id]">) {
  const [{ id }, { orgs }] = await Promise.all([params, requireMember()]);
  if (orgs.some((org) => org.id === id)) await rememberOrg(id);
  return privateRedirect(nextPath(request.nextUrl.searchParams.get("next")));
}

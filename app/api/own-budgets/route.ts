import { guardRoute, throttleEntitlementReads } from "@/lib/entitlements";
import { ownBudgets } from "@/lib/orgs/own-budgets";

/** `<EntitlementsProvider>` asks this, so that an open page notices when a member's budget is raised. */
export const GET = guardRoute({ auth: "member", evenIfSuspended: true }, async ({ orgId, user }) => {
  await throttleEntitlementReads(orgId);
  return Response.json(await ownBudgets(orgId, user.id));
});

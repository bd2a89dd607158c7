import { guardRoute, throttleEntitlementReads } from "@/lib/entitlements";
import { memberEntitlements } from "@/lib/entitlements/checks";

/** `<EntitlementsProvider>` asks this, so that an open page notices a payment, new usage or a raised budget. */
export const GET = guardRoute({ auth: "member", evenIfSuspended: true }, async ({ orgId, user }) => {
  await throttleEntitlementReads(orgId);
  return Response.json(await memberEntitlements(orgId, user.id));
});

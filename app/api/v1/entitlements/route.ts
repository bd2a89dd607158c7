import { entitlementsReply, getEntitlements, guardRoute, throttleEntitlementReads } from "@/lib/entitlements";

export const GET = guardRoute(
  {
    auth: ["key", "member"],
    // A suspended org finds that out from this route.
    evenIfSuspended: true,
    docs: { summary: "Read what your account has and has used", reply: entitlementsReply },
  },
  async ({ orgId }) => {
    await throttleEntitlementReads(orgId);
    return Response.json(await getEntitlements(orgId));
  },
);

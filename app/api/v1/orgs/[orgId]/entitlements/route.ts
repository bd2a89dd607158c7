import { entitlementsReply, getEntitlements, guardRoute } from "@/lib/entitlements";

export const GET = guardRoute(
  {
    auth: "service",
    evenIfSuspended: true,
    docs: { summary: "Read what an account has and has used", reply: entitlementsReply },
  },
  async ({ orgId }) => Response.json(await getEntitlements(orgId)),
);

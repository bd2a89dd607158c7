import { guardRoute } from "@/lib/entitlements";
import { lockedFeature, recordLockedFeature } from "@/lib/guards/locked-features";

/** `<Gate>` calls this when it shows an offer in place of a feature. */
export const POST = guardRoute(
  { auth: "member", evenIfReadOnly: true, input: lockedFeature },
  async ({ orgId, input }) => {
    await recordLockedFeature(orgId, input);
    return new Response(null, { status: 204 });
  },
);

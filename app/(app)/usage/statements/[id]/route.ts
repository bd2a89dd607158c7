import { exportStatement, statementParams } from "@/lib/billing/overage/statement";
import { guardRoute } from "@/lib/entitlements";

// No plan gates it: whoever was billed can see what for.
export const GET = guardRoute(
  { auth: "member", role: "admin", evenIfSuspended: true, params: statementParams },
  ({ orgId, params }) => exportStatement(orgId, params.id),
);

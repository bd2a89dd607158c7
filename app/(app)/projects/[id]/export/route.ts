import { exportEvents } from "@/features/logbook/export";
import { projectParams } from "@/features/logbook/projects";
import { guardRoute } from "@/lib/entitlements";

// A member's download is gated like the API's, but is not an API call, so it is not metered.
export const GET = guardRoute(
  { auth: "member", params: projectParams, requires: "export_csv" },
  ({ orgId, params }) => exportEvents({ orgId, ...params }),
);

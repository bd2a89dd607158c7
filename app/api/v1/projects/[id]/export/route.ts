import { exportEvents } from "@/features/logbook/export";
import { projectParams } from "@/features/logbook/projects";
import { guardRoute } from "@/lib/entitlements";

export const GET = guardRoute(
  {
    params: projectParams,
    requires: "export_csv",
    rate: "api_rate",
    meter: "api_calls",
    docs: { summary: "Export a project's events", reply: "text/csv" },
  },
  ({ orgId, params }) => exportEvents({ orgId, ...params }),
);

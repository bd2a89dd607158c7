import type { Instrumentation } from "next";

/** Next.js calls this once as a server starts, and never in a build. */
export async function register() {
  if (process.env.NEXT_RUNTIME !== "nodejs") return;
  const { envOrExit } = await import("@/lib/env");
  if (!envOrExit().OTEL_EXPORTER_OTLP_ENDPOINT) return;
  const { startMetrics } = await import("@/lib/runtime/metrics");
  const { observeFigures } = await import("@/lib/operator/figures/gauges");
  observeFigures(startMetrics());
}

/** What no guard caught, such as a page that failed. Its route is logged, since its address may hold a token. */
export const onRequestError: Instrumentation.onRequestError = async (error, request, { routePath }) => {
  if (process.env.NEXT_RUNTIME !== "nodejs") return;
  const { log } = await import("@/lib/runtime/log");
  log("error", "A request failed", { requestId: request.headers["x-request-id"], route: routePath, error });
};

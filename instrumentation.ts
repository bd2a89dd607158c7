import type { Instrumentation } from "next";
import type { FeatureEnv } from "@/lib/features";

/** Next.js calls this once as a server starts, and never in a build. */
export async function register() {
  if (process.env.NEXT_RUNTIME !== "nodejs") return;
  const { envOrExit } = await import("@/lib/env");
  const { faultsOf } = await import("@/lib/features/env");
  const files = import.meta.glob<FeatureEnv>("./features/*/env.ts", { import: "default" });
  const features = await Promise.all(Object.values(files).map((load) => load()));
  if (!envOrExit(faultsOf(features)).OTEL_EXPORTER_OTLP_ENDPOINT) return;
  const { startMetrics } = await import("@/lib/runtime/metrics");
  const { observeFigures } = await import("@/lib/operator/figures/gauges");
  observeFigures(startMetrics());
}

/** Logs an error that no guard caught, as in a page. It logs the route and not the URL, which may hold a token. */
export const onRequestError: Instrumentation.onRequestError = async (error, request, { routePath }) => {
  if (process.env.NEXT_RUNTIME !== "nodejs") return;
  const { log } = await import("@/lib/runtime/log");
  log("error", "A request failed", { requestId: request.headers["x-request-id"], route: routePath, error });
};

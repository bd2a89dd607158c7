import { type Meter, metrics } from "@opentelemetry/api";
import { OTLPMetricExporter } from "@opentelemetry/exporter-metrics-otlp-http";
import {
  defaultResource,
  detectResources,
  envDetector,
  resourceFromAttributes,
  serviceInstanceIdDetector,
} from "@opentelemetry/resources";
import { MeterProvider, PeriodicExportingMetricReader } from "@opentelemetry/sdk-metrics";
import { env } from "@/lib/env";

/** Sends this process's metrics to the collector. The SDK reads the other OTEL_ variables, such as headers, itself. */
export function startMetrics(): Meter {
  const exportIntervalMillis = Number(env().OTEL_METRIC_EXPORT_INTERVAL ?? 60_000);
  const provider = new MeterProvider({
    resource: defaultResource()
      .merge(resourceFromAttributes({ "service.name": "tollgate" }))
      // With no id of its own, each process would overwrite the others' histogram.
      .merge(detectResources({ detectors: [serviceInstanceIdDetector, envDetector] })),
    readers: [
      new PeriodicExportingMetricReader({ exporter: new OTLPMetricExporter(), exportIntervalMillis }),
    ],
  });
  metrics.setGlobalMeterProvider(provider);
  return provider.getMeter("tollgate");
}

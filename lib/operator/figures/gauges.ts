import type { Attributes, Meter } from "@opentelemetry/api";
import { LRUCache } from "lru-cache";
import { log } from "@/lib/runtime/log";
import { type Figures, readFigures } from ".";

/** The figures are cached this long, because every process exports them and 30-day totals change slowly. */
const REREAD_MS = 300_000;

type Point = [number, Attributes];

const rates = ({ total, capabilities }: Figures["refusals"]): Point[] =>
  // No capability's key can be "*".
  [...capabilities, ...(total ? [total] : [])].map(({ rate, capability }) => [
    rate,
    { capability: capability ?? "*" },
  ]);

const quantiles = ({ total }: Figures["latency"]): Point[] =>
  total
    ? [
        [total.p50, { quantile: "0.5" }],
        [total.p99, { quantile: "0.99" }],
      ]
    : [];

const GAUGES: { name: string; unit: string; points: (figures: Figures) => Point[] }[] = [
  { name: "limit_exceeded_rate", unit: "1", points: ({ refusals }) => rates(refusals) },
  { name: "upgrade_conversion_rate", unit: "1", points: ({ conversions }) => rates(conversions) },
  { name: "payment_to_access_time", unit: "s", points: ({ access }) => quantiles(access) },
  {
    name: "monthly_revenue",
    unit: "{minor_unit}",
    points: ({ revenue }) => revenue.map(({ monthly, key, currency }) => [monthly, { plan: key, currency }]),
  },
  {
    name: "drift_found",
    unit: "{drift}",
    points: ({ drift }) => [[drift.reduce((sum, { total }) => sum + total, 0), {}]],
  },
];

/** Reports the dashboard's figures whenever the meter is collected. Each check records its own latency. */
export function observeFigures(meter: Meter) {
  const recent = new LRUCache<"figures", Figures>({ max: 1, ttl: REREAD_MS, fetchMethod: readFigures });
  const gauges = GAUGES.map(({ name, unit, points }) => ({
    gauge: meter.createObservableGauge(name, { unit }),
    points,
  }));
  meter.addBatchObservableCallback(
    async (result) => {
      try {
        const figures = await recent.forceFetch("figures");
        for (const { gauge, points } of gauges)
          for (const point of points(figures)) result.observe(gauge, ...point);
      } catch (error) {
        log("warn", "Could not read the figures for metrics", { error });
      }
    },
    gauges.map(({ gauge }) => gauge),
  );
}

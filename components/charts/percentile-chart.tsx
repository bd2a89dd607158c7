"use client";

import { CartesianGrid, Legend, Line, LineChart, Tooltip, XAxis, YAxis } from "recharts";
import { formatNumber } from "@/lib/catalog";
import { DAY_AXIS, GRID, TOOLTIP, VALUE_AXIS } from "./look";

type Props = { label: string; unit: string; days: { day: string; p50?: number; p99?: number }[] };

const LINE = { strokeWidth: 2, dot: { r: 2, strokeDasharray: "0" }, isAnimationActive: false };

/**
 * A line chart of the median and the 99th percentile by day, in `unit`. A day with no figures is a gap, not a
 * zero.
 */
export function PercentileChart({ label, unit, days }: Props) {
  return (
    <LineChart responsive data={days} aria-label={`${label} per day`} className="h-56 w-full">
      <CartesianGrid {...GRID} />
      <XAxis {...DAY_AXIS} />
      <YAxis {...VALUE_AXIS} unit={` ${unit}`} />
      <Tooltip formatter={(value) => `${formatNumber(Number(value))} ${unit}`} {...TOOLTIP} />
      <Legend iconType="plainline" wrapperStyle={{ fontSize: 12 }} />
      <Line dataKey="p50" stroke="var(--accent)" {...LINE} />
      <Line dataKey="p99" stroke="var(--subtle)" strokeDasharray="4 3" {...LINE} />
    </LineChart>
  );
}

"use client";

import { Bar, BarChart, CartesianGrid, Tooltip, XAxis, YAxis } from "recharts";
import { formatNumber } from "@/lib/catalog";
import { DAY_AXIS, GRID, TOOLTIP, VALUE_AXIS } from "./look";

export type DailyChartProps = { label: string; days: { day: string; total: number }[] };

/**
 * A bar chart with a bar for each of `days`, such as `{ day: "2030-01-31", total: 12 }`. `label` names what is
 * counted.
 */
export function DailyChart({ label, days }: DailyChartProps) {
  return (
    <BarChart responsive data={days} aria-label={`${label} per day`} className="h-56 w-full">
      <CartesianGrid {...GRID} />
      <XAxis {...DAY_AXIS} />
      <YAxis allowDecimals={false} {...VALUE_AXIS} />
      <Tooltip
        formatter={(total) => formatNumber(Number(total))}
        cursor={{ fill: "var(--muted)" }}
        {...TOOLTIP}
      />
      <Bar
        dataKey="total"
        name={label}
        fill="var(--accent)"
        radius={[3, 3, 0, 0]}
        maxBarSize={28}
        isAnimationActive={false}
      />
    </BarChart>
  );
}

import { formatDate, formatNumber } from "@/lib/catalog";

const compact = (value: number | bigint) => formatNumber(Number(value), { notation: "compact" });
const dayLabel = (day: unknown) => formatDate(String(day).slice(0, 10), "UTC", "day");
const AXIS = { axisLine: false, tickLine: false, tick: { fill: "var(--subtle)", fontSize: 12 } };

/** Props for Recharts' `CartesianGrid`, in the brand's colours. */
export const GRID = { vertical: false, stroke: "var(--border)" };
/** Props for an `XAxis` over the field `day`, an ISO date. */
export const DAY_AXIS = { ...AXIS, dataKey: "day", tickFormatter: dayLabel, minTickGap: 32 };
/** Props for a `YAxis` with compact numbers, such as 1.2K. */
export const VALUE_AXIS = { ...AXIS, width: "auto" as const, tickFormatter: compact };
/** Props for a `Tooltip` whose label is a day. */
export const TOOLTIP = {
  labelFormatter: dayLabel,
  isAnimationActive: false,
  contentStyle: { background: "var(--surface)", borderColor: "var(--border)", borderRadius: 8, fontSize: 13 },
};

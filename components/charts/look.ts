import { format, parseISO } from "date-fns";

const compact = new Intl.NumberFormat("en-US", { notation: "compact" });
const dayLabel = (day: unknown) => format(parseISO(String(day)), "MMM d");
const AXIS = { axisLine: false, tickLine: false, tick: { fill: "var(--subtle)", fontSize: 12 } };

/** Props for Recharts' `CartesianGrid`, in the brand's colours. */
export const GRID = { vertical: false, stroke: "var(--border)" };
/** Props for an `XAxis` over the field `day`, an ISO date. */
export const DAY_AXIS = { ...AXIS, dataKey: "day", tickFormatter: dayLabel, minTickGap: 32 };
/** Props for a `YAxis` with compact numbers, such as 1.2K. */
export const VALUE_AXIS = { ...AXIS, width: 44, tickFormatter: compact.format };
/** Props for a `Tooltip` whose label is a day. */
export const TOOLTIP = {
  labelFormatter: dayLabel,
  isAnimationActive: false,
  contentStyle: { background: "var(--surface)", borderColor: "var(--border)", borderRadius: 8, fontSize: 13 },
};

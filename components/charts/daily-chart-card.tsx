import { ChartColumn } from "lucide-react";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { formatNumber } from "@/lib/catalog";
import { DailyChart, type DailyChartProps } from "./daily-chart";

/** A `DailyChart` in a card, with a title and the total. If every day is 0, it shows an empty state. */
export function DailyChartCard({ label, days }: DailyChartProps) {
  const sum = days.reduce((sum, { total }) => sum + total, 0);
  return (
    <Card aria-label={`${label} per day`}>
      <CardHeader title={`${label} per day`}>
        {formatNumber(sum)} in the last {days.length} days, by UTC day.
      </CardHeader>
      {sum > 0 ? (
        <CardBody>
          <DailyChart label={label} days={days} />
        </CardBody>
      ) : (
        <EmptyState icon={ChartColumn} title="Nothing to chart yet">
          Each day gets a bar as soon as there is something to count.
        </EmptyState>
      )}
    </Card>
  );
}

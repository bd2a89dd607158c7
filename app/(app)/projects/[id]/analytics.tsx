import { DailyChartCard } from "@/components/charts/daily-chart-card";
import { Gate } from "@/components/entitlements/gate";
import { Bar } from "@/components/ui/bar";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { eventsByName, eventsPerDay, NAMES_SHOWN } from "@/features/logbook/queries";
import { formatNumber } from "@/lib/catalog";
import { catalogFor, type Member } from "@/lib/entitlements";

export async function Analytics({ member, projectId }: { member: Member; projectId: string }) {
  const [days, names] = await Promise.all([eventsPerDay(member, projectId), eventsByName(member, projectId)]);
  const offered = names.length > 0 || !(await catalogFor(member.org.id)).capabilities.analytics?.hidden;
  const most = names[0]?.total ?? 1;

  return (
    <>
      <DailyChartCard label="Events" days={days} />
      {offered && (
        <Card aria-label="Events by name">
          <CardHeader title="Events by name">
            The {NAMES_SHOWN} most common in the last {days.length} days.
          </CardHeader>
          <CardBody className="text-sm">
            {/* The gate only explains. It is row-level security that leaves `names` empty on a lower tier. */}
            <Gate capability="analytics" tier="advanced">
              {names.length === 0 && <p className="text-subtle">No events in that time.</p>}
              <ul className="space-y-3">
                {names.map(({ name, total }) => (
                  <li key={name} className="space-y-1">
                    <p className="flex justify-between gap-4">
                      <code className="wrap-anywhere text-[13px]">{name}</code>
                      <span className="text-subtle tabular-nums">{formatNumber(total)}</span>
                    </p>
                    <Bar share={total / most} />
                  </li>
                ))}
              </ul>
            </Gate>
          </CardBody>
        </Card>
      )}
    </>
  );
}

import { Inbox } from "lucide-react";
import { Gate } from "@/components/entitlements/gate";
import { Card, CardHeader } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { LocalTime } from "@/components/ui/local-time";
import { Pager } from "@/components/ui/pager";
import { eventsPage } from "@/features/logbook/queries";
import type { Member } from "@/lib/entitlements";
import { ExportButton } from "./export-button";

type Props = { member: Member; projectId: string; before?: number };

export async function Events({ member, projectId, before }: Props) {
  const { events, older } = await eventsPage(member, projectId, before);
  const { timeZone } = member.org;

  return (
    <Card aria-label="Events">
      <CardHeader title="Events">Newest first, in {timeZone.replaceAll("_", " ")} time.</CardHeader>
      {events.length === 0 ? (
        <EmptyState icon={Inbox} title={before ? "No older events" : "No events yet"}>
          Add one above, and it appears here.
        </EmptyState>
      ) : (
        <ul className="mt-4 text-[13px]">
          {events.map(({ id, name, data, created_at }) => (
            <li key={id} className="border-t">
              <details className="group">
                <summary className="grid cursor-pointer grid-cols-[1fr_auto] gap-x-4 px-5 py-2.5 -outline-offset-2 hover:bg-muted/60 md:grid-cols-[14rem_1fr_auto]">
                  <code className="truncate font-medium group-open:wrap-anywhere group-open:whitespace-normal">
                    {name}
                  </code>
                  <code className="truncate text-subtle max-md:order-last max-md:col-span-2">
                    {JSON.stringify(data)}
                  </code>
                  <span className="text-subtle tabular-nums">
                    <LocalTime at={created_at} timeZone={timeZone} to="second" />
                  </span>
                </summary>
                <pre className="wrap-anywhere max-h-80 overflow-y-auto whitespace-pre-wrap bg-muted/60 px-5 py-3">
                  {JSON.stringify(data, null, 2)}
                </pre>
              </details>
            </li>
          ))}
        </ul>
      )}
      <Pager
        links={{
          Newest: before !== undefined && `/projects/${projectId}`,
          Older: older !== undefined && `?before=${older}`,
        }}
      />
      <footer className="border-t p-5 empty:hidden">
        <Gate capability="export_csv">
          <ExportButton projectId={projectId} />
        </Gate>
      </footer>
    </Card>
  );
}

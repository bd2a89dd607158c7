import { BellOff } from "lucide-react";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber } from "@/components/ui/pager";
import { requireOperator } from "@/lib/entitlements";
import { alertQueue } from "@/lib/operator/alerts";
import { OrgLink, Utc } from "../customers/list-parts";
import { acknowledgeAlert } from "./actions";

export const metadata = { title: "Alerts" };

export default async function AlertsPage({ searchParams }: PageProps<"/admin/alerts">) {
  await requireOperator();
  const query = await searchParams;
  const page = pageNumber(query);
  const { items, more } = await alertQueue(page);

  return (
    <>
      <PageHeader title={metadata.title}>
        What a person must look at, oldest first. An alert is not raised again while it is open. Times are
        UTC.
      </PageHeader>
      <Card>
        {items.length === 0 && (
          <EmptyState icon={BellOff} title={page > 1 ? "No more open alerts" : "No open alerts"}>
            New ones appear here, and are mailed to every operator.
          </EmptyState>
        )}
        <ul aria-label="Open alerts" className="divide-y text-sm">
          {items.map(({ id, kind, org, message, created_at }) => (
            <li key={id} className="flex flex-wrap items-center gap-4 px-5 py-3">
              <div className="min-w-0 flex-1 basis-64 space-y-1">
                <p className="wrap-anywhere">{message}</p>
                <p className="flex flex-wrap items-center gap-x-3 text-subtle">
                  <Badge>{kind.replaceAll("_", " ")}</Badge>
                  <span>#{id}</span>
                  <Utc at={created_at} />
                  {org && <OrgLink {...org} />}
                </p>
              </div>
              <Form action={acknowledgeAlert} values={{ alertId: String(id) }}>
                <Submit variant="outline" size="sm" aria-label={`Acknowledge #${id}`}>
                  Acknowledge
                </Submit>
              </Form>
            </li>
          ))}
        </ul>
        <Pages query={query} more={more} />
      </Card>
    </>
  );
}

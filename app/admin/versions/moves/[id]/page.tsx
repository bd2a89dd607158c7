import Link from "next/link";
import { notFound } from "next/navigation";
import { Badge } from "@/components/ui/badge";
import { Bar } from "@/components/ui/bar";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber, position, type Query } from "@/components/ui/pager";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { formatNumber } from "@/lib/catalog";
import { requireOperator } from "@/lib/entitlements";
import { countOrgs } from "@/lib/operator/impact/catalog";
import { moveProgress } from "@/lib/operator/moves";
import { TIMING } from "../../wording";
import { AutoRefresh } from "./auto-refresh";
import { MoveActions } from "./move-actions";

export const metadata = { title: "Progress of a move" };

const STATES = {
  waiting: "Waiting",
  moved: "Moved",
  scheduled: "Scheduled",
  skipped: "Skipped",
  failed: "Failed",
};

type Props = { params: Promise<{ id: string }>; searchParams: Promise<Query> };

export default async function ProgressPage({ params, searchParams }: Props) {
  await requireOperator();
  const query = await searchParams;
  const page = pageNumber(query);
  const move = (await moveProgress(position.parse((await params).id) ?? 0, page)) ?? notFound();
  const { id, from, to, timing, counts, items, more } = move;
  const total = counts.reduce((sum, { orgs }) => sum + orgs, 0);
  const [waiting = 0, scheduled = 0, failed = 0] = ["waiting", "scheduled", "failed"].map(
    (state) => counts.find((each) => each.state === state)?.orgs,
  );
  const calledOff = move.called_off_at !== null;
  function status() {
    if (waiting > 0) return calledOff ? "Being called off" : "In progress";
    if (failed > 0) return "Some orgs failed";
    if (calledOff) return "Called off";
    return scheduled > 0 ? "Waiting for renewals" : "Finished";
  }

  return (
    <>
      <PageHeader title={`${from.name} v${from.number} to v${to.number}`}>{TIMING[timing].effect}</PageHeader>
      {waiting > 0 && <AutoRefresh />}
      <Card>
        <CardHeader
          title={status()}
          action={
            <MoveActions
              id={id}
              canRetry={failed > 0}
              canCallOff={!calledOff && waiting + scheduled + failed > 0}
            />
          }
        >
          {`${countOrgs(total)}: ${counts.map(({ state, orgs }) => `${formatNumber(orgs)} ${state}`).join(", ")}`}
        </CardHeader>
        <CardBody>
          <Bar share={total > 0 ? 1 - waiting / total : 1} tone={failed > 0 ? "warning" : "accent"} />
        </CardBody>
      </Card>
      <Card>
        <Table label="Outcome by org">
          <thead>
            <tr>
              <HeadCell>Org</HeadCell>
              <HeadCell>Outcome</HeadCell>
              <HeadCell>Detail</HeadCell>
            </tr>
          </thead>
          <tbody>
            {items.map(({ org_id, orgs, state, reason, applies_at, due_at }) => (
              <tr key={org_id}>
                <Cell className="wrap-anywhere min-w-40">
                  <Link
                    href={`/admin/customers/${org_id}`}
                    prefetch={false}
                    className="font-medium hover:underline"
                  >
                    {orgs.name}
                  </Link>
                </Cell>
                <Cell>
                  <Badge tone={state === "moved" || state === "scheduled" ? "accent" : "neutral"}>
                    {STATES[state]}
                  </Badge>
                </Cell>
                <Cell className="wrap-anywhere min-w-56 text-subtle">
                  {reason}
                  {state === "failed" && due_at && " It will be tried again."}
                  {!reason && applies_at && (
                    <>
                      From <LocalTime at={applies_at} timeZone="UTC" to="minute" /> UTC
                    </>
                  )}
                </Cell>
              </tr>
            ))}
          </tbody>
        </Table>
        <Pages query={query} more={more} />
      </Card>
    </>
  );
}

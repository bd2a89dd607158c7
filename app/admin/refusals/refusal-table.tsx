import { CircleCheck } from "lucide-react";
import Link from "next/link";
import { EmptyState } from "@/components/ui/empty-state";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { formatNumber } from "@/lib/catalog";
import type { Refusal } from "@/lib/operator/refusals";
import { logDays } from "@/lib/operator/retention";
import { OrgLink, Utc } from "../customers/list-parts";

export function RefusalTable({ refusals, withOrg }: { refusals: Refusal[]; withOrg?: boolean }) {
  if (refusals.length === 0) {
    return (
      <EmptyState icon={CircleCheck} title="No refusals">
        One appears here within seconds, and is kept for {logDays()} days.
      </EmptyState>
    );
  }
  return (
    <Table label="Refusals">
      <thead>
        <tr>
          {withOrg && <HeadCell>Org</HeadCell>}
          <HeadCell>Reason</HeadCell>
          <HeadCell>Last at</HeadCell>
          <HeadCell>In that hour</HeadCell>
        </tr>
      </thead>
      <tbody>
        {refusals.map(({ org_id, org_name, capability, code, count, last_at, reason }) => {
          const then = new URLSearchParams({ capability, at: new Date(last_at).toISOString() });
          return (
            <tr key={`${org_id} ${capability} ${code} ${last_at}`}>
              {withOrg && (
                <Cell className="min-w-40">
                  <OrgLink id={org_id} name={org_name} />
                </Cell>
              )}
              <Cell className="min-w-64">
                {reason}
                <p className="text-subtle">
                  <code>{code}</code> ·{" "}
                  <Link href={`/admin/customers/${org_id}/explain?${then}`} prefetch={false} className="link">
                    Explain
                  </Link>
                </p>
              </Cell>
              <Cell>
                <Utc at={last_at} />
              </Cell>
              <Cell className="tabular-nums">{formatNumber(count)}</Cell>
            </tr>
          );
        })}
      </tbody>
    </Table>
  );
}

import Link from "next/link";
import { Card, CardHeader } from "@/components/ui/card";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { formatAmount } from "@/lib/catalog";
import { usageOf } from "@/lib/operator/customers/customer";
import { Utc } from "../list-parts";
import { formatResolved } from "./format-resolved";
import { RefreshButton } from "./refresh-button";

export async function Usage({ orgId }: { orgId: string }) {
  const usage = await usageOf(orgId);
  return (
    <Card aria-label="Entitlements and usage">
      <CardHeader title="Entitlements and usage" action={<RefreshButton orgId={orgId} from="postgres" />}>
        What checks see now. Open a capability to learn why.
      </CardHeader>
      <Table label="Entitlements">
        <thead>
          <tr>
            <HeadCell>Capability</HeadCell>
            <HeadCell>Value</HeadCell>
            <HeadCell>From</HeadCell>
            <HeadCell>Used</HeadCell>
            <HeadCell>Resets</HeadCell>
          </tr>
        </thead>
        <tbody className="whitespace-nowrap">
          {usage.map(({ key, capability, source, used, resetsAt, perSeat, rollover = [], ...resolved }) => (
            <tr key={key}>
              <Cell>
                <Link
                  href={`/admin/customers/${orgId}/explain?capability=${key}`}
                  prefetch={false}
                  className="link"
                >
                  {capability.name}
                </Link>
              </Cell>
              <Cell>
                {formatResolved(capability, resolved)}
                {perSeat && (
                  <p className="text-subtle">{formatAmount(capability, perSeat)} for each member</p>
                )}
                {rollover.map(({ units, remaining, expiresAt }) => (
                  <p key={expiresAt} className="text-subtle">
                    + {formatAmount(capability, units)} rolled over: {formatAmount(capability, remaining)}{" "}
                    left, until <Utc at={expiresAt} />
                  </p>
                ))}
              </Cell>
              <Cell>{source}</Cell>
              <Cell className="tabular-nums">{used === null ? "–" : formatAmount(capability, used)}</Cell>
              <Cell>{resetsAt ? <Utc at={resetsAt} /> : "–"}</Cell>
            </tr>
          ))}
        </tbody>
      </Table>
    </Card>
  );
}

import { CircleCheck } from "lucide-react";
import Link from "next/link";
import { ButtonLink } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { Cell, Table } from "@/components/ui/table";
import { type Catalog, formatNumber } from "@/lib/catalog";
import { PER_PAGE, pageOf } from "@/lib/clients/paging";
import { marginsAtRealUsage, USAGE_DAYS } from "@/lib/operator/margins/real-usage";
import { OrgLink } from "../customers/list-parts";
import { FigureCells, FiguresHead, NUMBER } from "./figures";

/** `plan` narrows the list of orgs to one row of the first table. */
export async function RealUsage({ catalog, query, plan }: { catalog: Catalog; query: Query; plan?: string }) {
  const page = pageNumber(query);
  const { plans, losers } = await marginsAtRealUsage(catalog, { worst: page * PER_PAGE + 1, plan });
  const { items, more } = pageOf(losers, page);
  const { currency } = catalog;
  const everyPlan = plan && (
    <ButtonLink href="/admin/margins#losing" prefetch={false} variant="outline" size="sm">
      Show every plan
    </ButtonLink>
  );
  return (
    <>
      <Card>
        <CardHeader title="Margins at real usage">
          What each plan's orgs pay a month, with their add-ons and what they spent of packs and
          pay-as-you-go, against their last {USAGE_DAYS} days of usage.
        </CardHeader>
        <Table label="Margins at real usage">
          <FiguresHead text={["Plan"]} numbers={["Orgs", "Losing money"]} />
          <tbody>
            {plans.map((row) => (
              <tr key={row.plan}>
                <Cell className="min-w-36 font-medium">{row.name}</Cell>
                <Cell className={NUMBER}>{formatNumber(row.orgs)}</Cell>
                <Cell className={NUMBER}>
                  {row.losing === 0 ? (
                    formatNumber(0)
                  ) : (
                    <Link href={`?plan=${row.plan}#losing`} prefetch={false} className="link">
                      {formatNumber(row.losing)}
                    </Link>
                  )}
                </Cell>
                <FigureCells figures={row} currency={currency} />
              </tr>
            ))}
          </tbody>
        </Table>
      </Card>
      <Card id="losing">
        <CardHeader title="Orgs that lose money" action={everyPlan}>
          The largest loss comes first.
        </CardHeader>
        {items.length === 0 ? (
          <EmptyState icon={CircleCheck} title={page === 1 ? "None" : "No more"}>
            An org is listed here when its usage costs more than it pays.
          </EmptyState>
        ) : (
          <Table label="Orgs that lose money">
            <FiguresHead text={["Org", "Plan"]} />
            <tbody>
              {items.map((org) => (
                <tr key={org.orgId}>
                  <Cell className="min-w-36">
                    <OrgLink id={org.orgId} name={org.name} />
                  </Cell>
                  <Cell className="whitespace-nowrap">{org.planName}</Cell>
                  <FigureCells figures={org} currency={currency} />
                </tr>
              ))}
            </tbody>
          </Table>
        )}
        <Pages query={query} more={more} />
      </Card>
    </>
  );
}

import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { requireOperator } from "@/lib/entitlements";
import { countOrgs } from "@/lib/operator/impact/catalog";
import { listVersions, priceOf } from "@/lib/operator/versions";
import { LifetimeHolders } from "./lifetime-holders";
import { MoveList } from "./move-list";
import { PendingMoves } from "./pending-moves";

export const metadata = { title: "Subscribers" };

type Props = { searchParams: Promise<Query> };

export default async function VersionsPage({ searchParams }: Props) {
  await requireOperator();
  const query = await searchParams;
  const page = pageNumber(query);
  const { items, more } = await listVersions(page);

  return (
    <>
      <PageHeader title={metadata.title}>
        A subscriber keeps the version that they bought until you move them. Free orgs follow the latest.
      </PageHeader>
      <PendingMoves />
      <Card>
        <Table label="Subscribers by version">
          <thead>
            <tr>
              <HeadCell>Version</HeadCell>
              <HeadCell>Price</HeadCell>
              <HeadCell>Subscribers</HeadCell>
              <HeadCell>
                <span className="sr-only">Action</span>
              </HeadCell>
            </tr>
          </thead>
          <tbody className="whitespace-nowrap">
            {items.map((version) => (
              <tr key={version.id}>
                <Cell className="space-x-2">
                  <span className="font-medium">{`${version.name} v${version.number}`}</span>
                  {version.kind === "addon" && <Badge>Add-on</Badge>}
                  {version.on_sale && <Badge tone="accent">On sale</Badge>}
                  {!version.on_sale && version.target_id === version.id && <Badge>Retired</Badge>}
                </Cell>
                <Cell>{priceOf(version)}</Cell>
                <Cell>
                  {countOrgs(version.orgs)}
                  {version.trials > 0 && <span className="text-subtle">, {version.trials} on trial</span>}
                </Cell>
                <Cell className="py-0 text-right">
                  {version.target_id !== version.id && (
                    <ButtonLink href={`/admin/versions/${version.id}`} variant="outline" size="sm">
                      Move
                    </ButtonLink>
                  )}
                </Cell>
              </tr>
            ))}
          </tbody>
        </Table>
        <Pages query={query} more={more} />
      </Card>
      <LifetimeHolders query={query} />
      <MoveList query={query} />
    </>
  );
}

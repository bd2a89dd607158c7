import { Users } from "lucide-react";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber } from "@/components/ui/pager";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { requireOperator } from "@/lib/entitlements";
import { searchCustomers, searchText } from "@/lib/operator/customers/search";
import { OrgLink, OrgSearch, Utc } from "./list-parts";

export const metadata = { title: "Customers" };

export default async function CustomersPage({ searchParams }: PageProps<"/admin/customers">) {
  await requireOperator();
  const query = await searchParams;
  const [q, page] = [searchText.parse(query.q), pageNumber(query)];
  const { items, more } = await searchCustomers(q, page);

  return (
    <>
      <PageHeader title={metadata.title}>Every org, newest first. Times are UTC.</PageHeader>
      <OrgSearch wanted={q} />
      <Card>
        {items.length === 0 ? (
          <EmptyState icon={Users} title="No orgs found">
            Part of a name or an address will do. An id must be whole.
          </EmptyState>
        ) : (
          <Table label="Customers">
            <thead>
              <tr>
                <HeadCell>Org</HeadCell>
                <HeadCell>Plan</HeadCell>
                <HeadCell>Stripe status</HeadCell>
                <HeadCell>Created</HeadCell>
              </tr>
            </thead>
            <tbody>
              {items.map(({ id, name, owner, plan, version, status, suspended, created_at }) => (
                <tr key={id}>
                  <Cell className="min-w-56">
                    <OrgLink id={id} name={name} /> {suspended && <Badge>Suspended</Badge>}
                    <p className="wrap-anywhere text-subtle">{owner}</p>
                  </Cell>
                  <Cell className="whitespace-nowrap">
                    {plan}, version {version}
                  </Cell>
                  <Cell>{status || "–"}</Cell>
                  <Cell>
                    <Utc at={created_at} />
                  </Cell>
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

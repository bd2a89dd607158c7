import { Card } from "@/components/ui/card";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber } from "@/components/ui/pager";
import { requireOperator } from "@/lib/entitlements";
import { searchText } from "@/lib/operator/customers/search";
import { searchRefusals } from "@/lib/operator/refusals";
import { OrgSearch } from "../customers/list-parts";
import { RefusalTable } from "./refusal-table";

export const metadata = { title: "Refusals" };

export default async function RefusalsPage({ searchParams }: PageProps<"/admin/refusals">) {
  await requireOperator();
  const query = await searchParams;
  const [q, page] = [searchText.parse(query.q), pageNumber(query)];
  const { items, more } = await searchRefusals(q, page);

  return (
    <>
      <PageHeader title={metadata.title}>
        What orgs were refused, summed by the hour, newest first. Times are UTC.
      </PageHeader>
      <OrgSearch wanted={q} />
      <Card>
        <RefusalTable refusals={items} withOrg />
        <Pages query={query} more={more} />
      </Card>
    </>
  );
}

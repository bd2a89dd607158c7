import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { formatMoney } from "@/lib/catalog";
import { pageOf } from "@/lib/clients/paging";
import { countOrgs } from "@/lib/operator/impact/catalog";
import { lifetimeVersions } from "@/lib/operator/versions/lifetime";
import { Listing } from "../catalog/listing";

export async function LifetimeHolders({ query }: { query: Query }) {
  const page = pageOf(await lifetimeVersions(), pageNumber(query, "lifetime"));
  const items = page.items.map(({ id, name, number, once_price, currency, orgs }) => ({
    key: String(id),
    name: `${name} v${number}`,
    detail: `${formatMoney(once_price, currency)} once · ${countOrgs(orgs)}`,
  }));
  return (
    <Listing
      title="Lifetime plans"
      note="A holder keeps the version that they bought, and is never moved."
      items={items}
    >
      <Pages query={query} name="lifetime" more={page.more} />
    </Listing>
  );
}

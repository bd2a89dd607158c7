import { formatMoney } from "@/lib/catalog";
import { countOrgs } from "@/lib/operator/impact/catalog";
import { lifetimeVersions } from "@/lib/operator/versions/lifetime";
import { Listing } from "../catalog/listing";

export async function LifetimeHolders() {
  const items = (await lifetimeVersions()).map(({ id, name, number, once_price, currency, orgs }) => ({
    key: String(id),
    name: `${name} v${number}`,
    detail: `${formatMoney(once_price, currency)} once · ${countOrgs(orgs)}`,
  }));
  return (
    <Listing
      title="Lifetime plans"
      note="A holder keeps the version that they bought, and is never moved."
      items={items}
    />
  );
}

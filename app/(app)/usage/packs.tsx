import { HeldPacks, heldPacks } from "@/components/packs/held-packs";
import { ButtonLink } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import type { Query } from "@/components/ui/pager";
import { currentCatalog, type Org } from "@/lib/entitlements";

export async function Packs({ org, query }: { org: Org; query: Query }) {
  const catalog = await currentCatalog();
  const packs = await heldPacks(org.id, catalog, query);
  if (!packs) return null;
  const isShown = ({ capability }: { capability: string }) => !catalog.capabilities[capability]?.hidden;
  const more = Object.values(catalog.packs).some(isShown) && (
    <ButtonLink href={`/billing?org=${org.id}#packs`} variant="outline" size="sm">
      Buy more
    </ButtonLink>
  );
  return (
    <Card aria-label="Packs">
      <CardHeader title="Packs" action={more}>
        Spent in this order, once your plan's allowance is used up.
      </CardHeader>
      <HeldPacks catalog={catalog} packs={packs} timeZone={org.timeZone} query={query} />
    </Card>
  );
}

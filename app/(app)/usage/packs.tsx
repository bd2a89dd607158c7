import { HeldPacks } from "@/components/packs/held-packs";
import { ButtonLink } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { livePacks } from "@/lib/billing";
import { currentCatalog, type Org } from "@/lib/entitlements";

export async function Packs({ org }: { org: Org }) {
  const [catalog, held] = await Promise.all([currentCatalog(), livePacks(org.id)]);
  const isShown = ({ capability }: { capability: string }) => !catalog.capabilities[capability]?.hidden;
  const packs = held.filter(isShown);
  if (packs.length === 0) return null;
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
      <HeldPacks catalog={catalog} packs={packs} timeZone={org.timeZone} />
    </Card>
  );
}

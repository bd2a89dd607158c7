import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { HeldPacks, heldPacks } from "@/components/packs/held-packs";
import { PackOffers, packsOnShow } from "@/components/packs/pack-offers";
import { Card, CardHeader } from "@/components/ui/card";
import type { Query } from "@/components/ui/pager";
import type { Catalog, Pack } from "@/lib/catalog";
import type { Entitlement, Entitlements, Org } from "@/lib/entitlements";
import { buyPack } from "./pack-actions";

type Props = { org: Org; catalog: Catalog; entitlements: Entitlements; mayManage: boolean; query: Query };

export async function Packs({ org, catalog, entitlements, mayManage, query }: Props) {
  const held = await heldPacks(org.id, catalog, query);
  if (!held && packsOnShow(catalog).length === 0) return null;
  const meters = new Map<string, Entitlement>(Object.entries(entitlements.capabilities));

  function action(key: string, { name, capability }: Pack) {
    const meter = meters.get(capability);
    return (
      <div className="flex flex-wrap items-center gap-3">
        {(meter?.soft || meter?.limit === "unlimited") && (
          <p className="text-subtle">Your plan has no hard limit on this, so you need no pack.</p>
        )}
        {mayManage && (
          <Form action={buyPack} values={{ orgId: org.id, pack: key }}>
            <Submit variant="outline" aria-label={`Buy ${name}`}>
              Buy
            </Submit>
          </Form>
        )}
      </div>
    );
  }

  return (
    <Card id="packs" aria-label="Packs">
      <CardHeader title="Packs">
        Spent once your plan's allowance is used up. They last through resets and plan changes.
      </CardHeader>
      <PackOffers catalog={catalog} action={action} />
      {held && (
        <div className="border-t">
          <HeldPacks catalog={catalog} packs={held} timeZone={org.timeZone} query={query} />
        </div>
      )}
    </Card>
  );
}

import { LocalTime } from "@/components/ui/local-time";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { type HeldPack, livePacksPage } from "@/lib/billing/packs/list";
import { type Catalog, findCapability, formatAmount } from "@/lib/catalog";
import type { Page } from "@/lib/clients/paging";

/** A pack outlives the catalog that sold it, so its meter may be gone. */
export function packWording(catalog: Catalog, pack: HeldPack) {
  const capability = findCapability(catalog, pack.capability);
  return {
    meter: capability?.name ?? pack.capability,
    units: (amount: number) => (capability ? formatAmount(capability, amount) : String(amount)),
  };
}

/** The page of an org's live packs that the address asks for, or null if there is nothing to show. */
export async function heldPacks(orgId: string, { capabilities }: Catalog, query: Query) {
  const hidden = Object.keys(capabilities).filter((key) => capabilities[key]?.hidden);
  const page = pageNumber(query, "packs");
  const packs = await livePacksPage(orgId, page, hidden);
  return packs.items.length > 0 || page > 1 ? packs : null;
}

type Props = { catalog: Catalog; packs: Page<HeldPack>; timeZone: string; query: Query };

export function HeldPacks({ catalog, packs, timeZone, query }: Props) {
  return (
    <>
      <Table label="Your packs">
        <thead>
          <tr>
            <HeadCell>Your packs</HeadCell>
            <HeadCell>Left</HeadCell>
            <HeadCell>Expires</HeadCell>
          </tr>
        </thead>
        <tbody>
          {packs.items.map((pack) => {
            const { meter, units } = packWording(catalog, pack);
            return (
              <tr key={pack.id}>
                <Cell>
                  {meter}, {pack.stripe_payment_id ? "bought" : "granted"}{" "}
                  <LocalTime at={pack.created_at} timeZone={timeZone} />
                </Cell>
                <Cell className="tabular-nums">
                  {units(pack.remaining)} of {units(pack.amount)}
                </Cell>
                <Cell>
                  {pack.expires_at ? <LocalTime at={pack.expires_at} timeZone={timeZone} /> : "Never"}
                </Cell>
              </tr>
            );
          })}
        </tbody>
      </Table>
      <Pages query={query} name="packs" more={packs.more} />
    </>
  );
}

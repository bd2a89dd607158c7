import type { ReactNode } from "react";
import { type Catalog, formatAmount, formatMoney, type Pack, withTaxNote } from "@/lib/catalog";

type Props = { catalog: Catalog; action?: (key: string, pack: Pack) => ReactNode };

/** The packs that customers are shown, as `[key, pack]`: those of a meter that is not hidden. */
export const packsOnShow = ({ packs, capabilities }: Catalog) =>
  Object.entries(packs).filter(([, { capability }]) => !capabilities[capability]?.hidden);

/** The packs on sale, as rows of a card. */
export function PackOffers({ catalog, action }: Props) {
  return (
    <ul className="mt-4 text-sm">
      {packsOnShow(catalog).map(([key, pack]) => {
        const capability = catalog.capabilities[pack.capability];
        const days = pack.expiresAfterDays;
        return (
          <li key={key} className="flex flex-wrap items-center justify-between gap-3 border-t px-5 py-3">
            <div className="wrap-anywhere">
              <p className="font-medium">{pack.name}</p>
              <p className="text-subtle">
                {capability && `${capability.name} +${formatAmount(capability, pack.amount)}, `}
                for {withTaxNote(`${formatMoney(pack.price, catalog.currency)} once`, catalog.tax)}.{" "}
                {days ? `Expires after ${days === 1 ? "a day" : `${days} days`}.` : "Never expires."}
              </p>
            </div>
            {action?.(key, pack)}
          </li>
        );
      })}
    </ul>
  );
}

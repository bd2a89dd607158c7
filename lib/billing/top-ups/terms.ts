import { createHash } from "node:crypto";
import type { Catalog } from "@/lib/catalog";
import type { Tables } from "@/lib/clients/database.types";

/** A pack as an owner is shown it, and agrees to be charged for it. */
export type Terms = Pick<
  Tables<"top_up_settings">,
  "capability" | "pack" | "name" | "amount" | "days" | "price" | "currency" | "plus_tax"
>;

/** The packs that customers can buy today. */
export const termsOnSale = ({ packs, capabilities, currency, tax }: Catalog): Terms[] =>
  Object.entries(packs)
    .filter(([, { capability }]) => !capabilities[capability]?.hidden)
    .map(([pack, { capability, name, amount, expiresAfterDays: days = null, price }]) => ({
      ...{ capability, pack, name, amount, days, price, currency },
      plus_tax: tax?.behavior === "exclusive",
    }));

/** A form sends this back, so that nobody agrees to a price that was published after the form was drawn. */
export const digestOf = (offers: Terms[]) =>
  createHash("sha256").update(JSON.stringify(offers)).digest("base64url");

const lifeOf = ({ days }: Terms) => days ?? Number.POSITIVE_INFINITY;

/**
 * What a top-up buys: today's pack if it is no worse in any way, and otherwise the one that was agreed to. Tax goes on
 * top of the price only if it did then and still does. Undefined if the pack is no longer sold.
 */
export function termsToCharge(agreed: Terms, catalog: Catalog): Terms | undefined {
  const today = termsOnSale(catalog).find(({ pack }) => pack === agreed.pack);
  if (today?.capability !== agreed.capability || today.currency !== agreed.currency) return undefined;
  const isNoWorse =
    today.price <= agreed.price && today.amount >= agreed.amount && lifeOf(today) >= lifeOf(agreed);
  return { ...(isNoWorse ? today : agreed), plus_tax: agreed.plus_tax && today.plus_tax };
}

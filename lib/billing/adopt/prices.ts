import type Stripe from "stripe";
import { type Catalog, formatMoney, INTERVALS, type Mistake, type Terms, termsOf } from "@/lib/catalog";
import { stripe, unlessMissing } from "@/lib/clients/stripe";
import { type By, db, rows } from "@/lib/clients/supabase";
import { offersAt } from "../changes/lines";
import type { Paced } from "../pace";
import { type Mapping, MappingError } from "./mapping";

/** A Stripe price from the mapping, with the plan or add-on that it maps to. */
export type MappedPrice = Exclude<Awaited<ReturnType<typeof checkPrice>>, string>;

/** Why the catalog cannot express this price, or undefined if it can. It has only flat monthly and yearly amounts. */
export function unsupportedReason(price: Stripe.Price, currency: string): string | undefined {
  const { recurring, unit_amount } = price;
  if (!recurring) return "is a one-off price";
  if (price.currency !== currency)
    return `is in ${price.currency.toUpperCase()}, and the catalog is in ${currency.toUpperCase()}`;
  if (recurring.interval_count !== 1 || !INTERVALS.some((each) => each === recurring.interval))
    return `bills every ${recurring.interval_count} ${recurring.interval}(s), not monthly or yearly`;
  if (recurring.usage_type !== "licensed") return "is metered";
  if (unit_amount === null || price.transform_quantity) return "is not a whole amount for each unit";
  if (unit_amount === 0) return "costs nothing";
}

export const describePrice = ({ unit_amount, currency, recurring }: Stripe.Price) =>
  `${formatMoney(unit_amount ?? 0, currency)} / ${recurring?.interval}`;

/** Checks the mapping against Stripe, the catalog and earlier runs. Throws a MappingError with every mistake. */
export async function checkMapping({ prices, members }: Mapping, catalog: Catalog, paced: Paced) {
  const mapped: MappedPrice[] = [];
  const mistakes: Mistake[] = [];
  for (const [id, key] of Object.entries(prices)) {
    const checked = await checkPrice(id, key, catalog, paced);
    if (typeof checked === "string") mistakes.push({ path: `prices.${id}`, message: checked });
    else mapped.push(checked);
  }
  for (const id of Object.keys(members)) {
    if (!(await paced(1, () => stripe().customers.retrieve(id)).catch(unlessMissing)))
      mistakes.push({ path: `members.${id}`, message: notInStripe("customer") });
  }
  if (mistakes.length > 0) throw new MappingError(mistakes);
  return mapped;
}

const notInStripe = (what: string) =>
  `Stripe has no such ${what}. Check the id, and that STRIPE_SECRET_KEY is of the same account and mode`;

async function checkPrice(id: string, key: string, catalog: Catalog, paced: Paced) {
  const onSale = termsOf(catalog).filter(({ price }) => price);
  const [earlier] = await offersAt([id]);
  if (earlier && earlier.key !== key) return `already stands for "${earlier.key}", and cannot be changed`;
  // What an earlier run mapped may have been retired since.
  const terms: Pick<Terms, "kind" | "perSeat"> | undefined = earlier
    ? { kind: earlier.kind === "plan" ? "plan" : "addon", perSeat: earlier.per_seat }
    : onSale.find((each) => each.key === key);
  if (!terms) return `"${key}" is not on sale. Use one of ${onSale.map((each) => each.key).join(", ")}`;

  const price = await paced(1, () => stripe().prices.retrieve(id)).catch(unlessMissing);
  if (!price) return notInStripe("price");
  const unsupported = unsupportedReason(price, catalog.currency);
  if (unsupported) return `${unsupported}. Leave it out, and its subscribers will be listed`;
  return { price, key, kind: terms.kind, per_seat: terms.perSeat === true };
}

export async function recordPrices(mapped: MappedPrice[], by: By) {
  for (const { price, key } of mapped) {
    const terms = { sells: key, billed_by: price.recurring?.interval ?? "", amount: price.unit_amount ?? 0 };
    await rows(db().rpc("adopt_price", { price: price.id, ...terms, ...by }));
  }
}

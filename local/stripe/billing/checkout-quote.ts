import { z } from "zod";
import { invalid } from "../api/errors";
import { country, parseParams, text } from "../api/params";
import type { CheckoutSession, Line, PhaseDiscount } from "../objects";
import type { Account } from "../store/account";
import { type Buyer, buyerOf, taxCountry, taxIdsOf, taxLines } from "./automatic-tax";
import { checkRedeemable, hasCode, isActive } from "./coupons";
import { oneOffLine, pricingOf } from "./lines";
import { presentment } from "./local-currency";
import { appliesTo, sum, takeOff, withTax } from "./totals";
import { parseVatId } from "./vat";

/** Stripe's minimum charge. Other currencies have their own, which are not modelled. */
const MINIMUM: Record<string, number> = { eur: 50, usd: 50 };

const entries = z
  .object({
    country,
    postal_code: text.max(20),
    tax_id: text.max(30),
    name: text.max(150),
    promotion_code: text.max(500),
  })
  .partial();

/** What the buyer has typed on the page, apart from the card. */
export type Entries = z.infer<typeof entries>;

/** Which fields the page has. A customer who already has a tax ID is not asked for another. */
export function fieldsOf(account: Account, session: CheckoutSession) {
  const { adaptive_pricing, automatic_tax, billing_address_collection, customer, tax_id_collection } =
    session;
  const taxId = tax_id_collection.enabled && !(customer && taxIdsOf(account, customer).length > 0);
  const needsAddress = automatic_tax.enabled || billing_address_collection === "required";
  return {
    taxId,
    needsAddress,
    address: needsAddress || taxId || adaptive_pricing.enabled,
    code: session.allow_promotion_codes === true,
  };
}

/** Reads the page's form, and refuses a field that this session's page does not have. */
export function readEntries(account: Account, session: CheckoutSession, form: URLSearchParams): Entries {
  const filled = [...form].map(([name, value]) => [name, value.trim()]).filter(([, value]) => value);
  const typed = parseParams(entries, Object.fromEntries(filled));
  const has = fieldsOf(account, session);
  if (typed.promotion_code && !has.code) throw invalid("This checkout takes no promotion code.");
  if (typed.tax_id && !has.taxId) throw invalid("This checkout takes no VAT ID.");
  if (typed.country && !has.address) throw invalid("This checkout takes no address.");
  return typed;
}

/** An existing customer keeps their address, and is taxed by it, unless the session may update it. */
export const savesAddress = ({ customer, local }: CheckoutSession) =>
  !customer || local.customerUpdate?.address === "auto";

function buyerAt(
  account: Account,
  session: CheckoutSession,
  { country, postal_code, tax_id }: Entries,
): Buyer {
  const known: Buyer = session.customer
    ? buyerOf(account, session.customer)
    : { address: null, tax_exempt: "none", hasVatId: false };
  const unchanged =
    known.address?.country === country && (known.address?.postal_code ?? undefined) === postal_code;
  const address =
    country && savesAddress(session) && !unchanged
      ? { country, postal_code: postal_code ?? null }
      : known.address;
  if (tax_id) parseVatId(tax_id, "tax_id");
  return { ...known, address, hasVatId: known.hasVatId || Boolean(tax_id) };
}

function discountAt(account: Account, session: CheckoutSession, typed?: string): PhaseDiscount | undefined {
  const {
    currency,
    customer,
    discounts: [preset],
    local,
  } = session;
  const code = account.promotionCodes
    .all()
    .find(
      (each) =>
        typed && hasCode(each, typed) && isActive(account, each) && (each.customer ?? customer) === customer,
    );
  if (typed && !code) throw invalid("This code is invalid.", "promotion_code");
  const wanted = code ? { coupon: null, promotion_code: code.id } : preset;
  if (!wanted) return undefined;
  const amount = local.lineItems.reduce((all, { price, quantity }) => all + price.unit_amount * quantity, 0);
  const { coupon, promotion_code } = wanted;
  const discount = checkRedeemable(account, promotion_code ? { promotion_code } : { coupon: coupon ?? "" }, {
    customer,
    currency,
    amount,
  });
  if (!local.lineItems.some(({ price }) => appliesTo(account.coupons.get(discount.coupon), price.product)))
    throw invalid(
      "This coupon cannot be redeemed because it does not apply to anything in this order.",
      "discounts[0]",
    );
  return discount;
}

/** Sets the session's amounts for what the buyer has typed. Throws if a code or a VAT ID is no good. */
export function quote(account: Account, session: CheckoutSession, typed: Entries) {
  const buyer = buyerAt(account, session, typed);
  const discount = discountAt(account, session, typed.promotion_code);
  const period = { start: account.now, end: account.now };
  const pairs = session.local.lineItems.map((item) => {
    const { amount_subtotal: amount, currency, description, price, quantity } = item;
    return {
      item,
      line: oneOffLine({ amount, currency, description, period, quantity, pricing: pricingOf(price) }),
    };
  });
  const lines: Line[] = pairs.map(({ line }) => line);
  // The discount has no id until it is redeemed.
  if (discount) takeOff(lines, "", account.coupons.get(discount.coupon));
  const { automatic_tax: tax, total_details: details } = session;
  taxLines(account, lines, tax.enabled ? buyer : undefined);

  for (const { item, line } of pairs)
    Object.assign(item, {
      amount_discount: sum(line.discount_amounts),
      amount_tax: sum(line.taxes),
      amount_total: withTax(line),
    });
  details.amount_discount = sum(lines.flatMap((line) => line.discount_amounts));
  details.amount_tax = sum(lines.flatMap((line) => line.taxes));
  session.amount_total = lines.reduce((all, line) => all + withTax(line), 0);
  const { amount_total: total, currency, mode } = session;
  if (mode === "payment" && total > 0 && total < (MINIMUM[currency] ?? 1))
    throw invalid(`The total must add up to at least 0.50 ${currency}.`, "line_items", "amount_too_small");
  if (tax.enabled) tax.status = taxCountry(buyer) ? "complete" : "requires_location_inputs";
  if (discount?.promotion_code)
    session.discounts = [{ coupon: null, promotion_code: discount.promotion_code }];
  const local =
    session.adaptive_pricing.enabled &&
    presentment(session, typed.country ?? buyer.address?.country ?? undefined);
  if (local) session.presentment_details = local;
  return { buyer, discount, lines };
}

export type Quote = ReturnType<typeof quote>;

import { z } from "zod";
import { invalid } from "../api/errors";
import { filters, matches, paginate } from "../api/list";
import {
  assign,
  between,
  bool,
  currency,
  emptyable,
  interval,
  listOf,
  metadata,
  optionalFields,
  taxBehavior,
  taxCode,
  text,
} from "../api/params";
import { retrieve, route } from "../api/route";
import { emit } from "../events";
import type { Price } from "../objects";
import type { Account } from "../store/account";
import { createProduct } from "./products";

const update = optionalFields({
  active: bool,
  lookup_key: emptyable(text.max(200)),
  metadata,
  nickname: emptyable(text),
  tax_behavior: taxBehavior,
  transfer_lookup_key: bool,
});

const create = update.extend({
  currency,
  product: text.optional(),
  product_data: z
    .strictObject({ name: text, metadata: metadata.optional(), tax_code: taxCode.optional() })
    .optional(),
  recurring: z
    .strictObject({
      interval,
      interval_count: between(1, 156).default(1),
      meter: text.nullable().default(null),
      usage_type: z.enum(["licensed", "metered"]).default("licensed"),
    })
    .optional(),
  transform_quantity: z
    .strictObject({ divide_by: between(1, 1e12), round: z.enum(["up", "down"]) })
    .nullable()
    .default(null),
  unit_amount: between(0, 99_999_999),
});

/** Checkout's `price_data`, for a one-off price. */
export const inlinePrice = create.pick({
  currency: true,
  product: true,
  product_data: true,
  tax_behavior: true,
  unit_amount: true,
});

const list = filters({
  active: bool,
  currency,
  lookup_keys: listOf(text, 10),
  product: text,
  recurring: optionalFields({ interval }),
  type: z.enum(["one_time", "recurring"]),
});

function change(account: Account, price: Price, { transfer_lookup_key, ...params }: z.infer<typeof update>) {
  if (price.tax_behavior !== "unspecified" && !matches(params.tax_behavior, price.tax_behavior))
    throw invalid(
      "A price's tax_behavior cannot be changed once it is inclusive or exclusive.",
      "tax_behavior",
    );
  const holder = account.prices
    .all()
    .find((other) => other.lookup_key && other.lookup_key === params.lookup_key && other.id !== price.id);
  if (holder) {
    if (!transfer_lookup_key)
      throw invalid(`A price (\`${holder.id}\`) already uses that lookup key.`, "lookup_key");
    account.prices.get(holder.id).lookup_key = null;
  }
  return assign(price, params);
}

export function createPrice(account: Account, params: z.infer<typeof create>): Price {
  const { currency, product, product_data, recurring, transform_quantity, unit_amount, ...rest } = params;
  if ((recurring?.usage_type === "metered") !== Boolean(recurring?.meter))
    throw invalid("A metered price needs a meter, and no other can have one.", "recurring[meter]");
  if (recurring?.meter) account.meters.get(recurring.meter, "recurring[meter]");
  if (transform_quantity && !recurring?.meter)
    throw invalid("transform_quantity is modelled only on metered prices.", "transform_quantity");
  if (!product === !product_data) throw invalid("Pass exactly one of product and product_data.", "product");
  const owner = product_data
    ? createProduct(account, product_data)
    : account.products.get(product ?? "", "product");
  const price = account.prices.add({
    ...account.stamp("price", "price"),
    active: true,
    billing_scheme: "per_unit",
    currency,
    lookup_key: null,
    metadata: {},
    nickname: null,
    product: owner.id,
    recurring: recurring ? { ...recurring, trial_period_days: null } : null,
    tax_behavior: "unspecified",
    transform_quantity,
    type: recurring ? "recurring" : "one_time",
    unit_amount,
    unit_amount_decimal: String(unit_amount),
  });
  return emit(account, "price.created", change(account, price, rest));
}

export const priceRoutes = [
  route("POST /v1/prices", create, createPrice),
  retrieve("/v1/prices", (account) => account.prices),
  route("POST /v1/prices/:id", update, (account, params, id) =>
    change(account, account.prices.get(id), params),
  ),
  route("GET /v1/prices", list, (account, params) =>
    paginate(
      account.prices.all(),
      params,
      (price) =>
        matches(params.active, price.active) &&
        matches(params.currency, price.currency) &&
        matches(params.product, price.product) &&
        matches(params.recurring?.interval, price.recurring?.interval) &&
        matches(params.type, price.type) &&
        (params.lookup_keys?.includes(price.lookup_key ?? "") ?? true),
    ),
  ),
];

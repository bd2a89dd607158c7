import { z } from "zod";
import { invalid } from "../api/errors";
import { filters, matches, paginate } from "../api/list";
import { assign, bool, emptyable, listOf, metadata, optionalFields, taxCode, text } from "../api/params";
import { retrieve, route } from "../api/route";
import { emit } from "../events";
import type { Product } from "../objects";
import type { Account } from "../store/account";

const fields = optionalFields({
  active: bool,
  description: emptyable(text),
  metadata,
  name: text,
  tax_code: emptyable(taxCode),
  unit_label: text,
});
const create = fields.extend({
  name: text,
  id: z
    .string()
    .regex(/^[\w-]{1,255}$/)
    .optional(),
});

export function createProduct(account: Account, { id, ...params }: z.infer<typeof create>): Product {
  if (id && account.products.peek(id))
    throw invalid("Product already exists.", "id", "resource_already_exists");
  const stamp = account.stamp("product", "prod");
  const product = account.products.add({
    ...stamp,
    id: id ?? stamp.id,
    active: true,
    default_price: null,
    description: null,
    metadata: {},
    name: params.name,
    tax_code: null,
    type: "service",
    unit_label: null,
    updated: account.now,
  });
  return emit(account, "product.created", assign(product, params));
}

export const productRoutes = [
  route("POST /v1/products", create, createProduct),
  retrieve("/v1/products", (account) => account.products),
  route("POST /v1/products/:id", fields.extend({ default_price: text.optional() }), (account, params, id) => {
    const product = account.products.get(id);
    if (params.default_price && account.prices.get(params.default_price, "default_price").product !== id) {
      throw invalid("The default price must belong to this product.", "default_price");
    }
    return assign(product, { ...params, updated: account.now });
  }),
  route("GET /v1/products", filters({ active: bool, ids: listOf(text, 100) }), (account, params) =>
    paginate(
      account.products.all(),
      params,
      ({ id, active }) => matches(params.active, active) && (params.ids?.includes(id) ?? true),
    ),
  ),
];

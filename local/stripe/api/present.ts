import { customerTax, taxIdsOf } from "../billing/automatic-tax";
import { isActive, isValid } from "../billing/coupons";
import { isMetered } from "../billing/metered";
import type { Coupon, PromotionCode } from "../objects";
import type { Account } from "../store/account";
import type { Row, Table } from "../store/table";
import { invalid } from "./errors";
import { wholeList } from "./list";

type Json = Record<string, unknown>;

const MAX_EXPANSION_DEPTH = 4;

const isObject = (value: unknown): value is Json => typeof value === "object" && value !== null;

const EXPANDABLE = new Map<string, (account: Account) => Table<Row>>([
  ["charge", (account) => account.charges],
  ["configuration", (account) => account.portalConfigurations],
  ["coupon", (account) => account.coupons],
  ["discount", (account) => account.discounts],
  ["promotion_code", (account) => account.promotionCodes],
  ["customer", (account) => account.customers],
  ["default_payment_method", (account) => account.paymentMethods],
  ["default_price", (account) => account.prices],
  ["discounts", (account) => account.discounts],
  ["invoice", (account) => account.invoices],
  ["latest_charge", (account) => account.charges],
  ["latest_invoice", (account) => account.invoices],
  ["payment_intent", (account) => account.paymentIntents],
  ["payment_method", (account) => account.paymentMethods],
  ["price", (account) => account.prices],
  ["product", (account) => account.products],
  ["schedule", (account) => account.schedules],
  ["subscription", (account) => account.subscriptions],
]);

/** Fields that an object has only when `expand` names them. */
const INCLUDABLE = new Map<string, { on: string; read: (account: Account, id: string) => unknown }>([
  [
    "applies_to",
    {
      on: "coupon",
      read(account, id) {
        const { products } = account.coupons.get(id).local;
        return products ? { products } : null;
      },
    },
  ],
  ["tax", { on: "customer", read: customerTax }],
  [
    "tax_ids",
    {
      on: "customer",
      read: (account, id) => wholeList(`/v1/customers/${id}/tax_ids`, taxIdsOf(account, id)),
    },
  ],
  [
    "line_items",
    {
      on: "checkout.session",
      read: (account, id) =>
        wholeList(`/v1/checkout/sessions/${id}/line_items`, account.checkouts.get(id).local.lineItems),
    },
  ],
  [
    "payments",
    {
      on: "invoice",
      read(account, id) {
        const payment = account.invoicePayments.find(account.invoices.peek(id)?.local?.payment);
        return wholeList("/v1/invoice_payments", payment ? [payment] : []);
      },
    },
  ],
  [
    "subscriptions",
    {
      on: "customer",
      read: (account, id) =>
        wholeList(
          `/v1/customers/${id}/subscriptions`,
          account.subscriptions.all(id).filter(({ ended_at }) => !ended_at),
        ),
    },
  ],
]);

/** A copy of a stored value as the API shows it. */
export function present(account: Account, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((element) => present(account, element));
  if (!isObject(value)) return value;
  if (value.deleted === true) return { id: value.id, object: value.object, deleted: true };
  const shown: Json = {};
  for (const [key, field] of Object.entries(value)) {
    if (key === "local" && isObject(field)) continue;
    // An item shows its price's current state, not a copy from the purchase: the lookup key may have moved.
    const price = key === "price" && isObject(field) ? account.prices.peek(String(field.id)) : undefined;
    shown[key] = present(account, price ?? field);
  }
  if (value.object === "coupon") shown.valid = isValid(account, value as Coupon);
  if (value.object === "promotion_code") shown.active = isActive(account, value as PromotionCode);
  const itemPrice =
    value.object === "subscription_item" &&
    isObject(value.price) &&
    account.prices.peek(String(value.price.id));
  if (itemPrice && isMetered(itemPrice)) delete shown.quantity;
  return shown;
}

export function expand(account: Account, shown: unknown, paths: string[]): void {
  for (const path of paths) {
    const keys = path.split(".");
    if (keys.length > MAX_EXPANSION_DEPTH) {
      throw invalid(
        `You cannot expand more than ${MAX_EXPANSION_DEPTH} levels of a property. Property: ${path}`,
      );
    }
    const last = keys.at(-1) ?? "";
    if (!(EXPANDABLE.has(last) || INCLUDABLE.has(last)) || !expandPath(account, shown, keys)) {
      throw invalid(`This property cannot be expanded (${path}).`, "expand");
    }
  }
}

/** Expands each id along the path. False if the path does not exist. */
function expandPath(account: Account, node: unknown, keys: string[]): boolean {
  const [key, ...rest] = keys;
  if (key === undefined || node === null) return true;
  if (Array.isArray(node)) return node.every((element) => expandPath(account, element, keys));
  if (!isObject(node)) return false;
  if (node.deleted === true) return true;
  const included = INCLUDABLE.get(key);
  if (included && included.on === node.object)
    node[key] ??= present(account, included.read(account, String(node.id)));
  if (!Object.hasOwn(node, key)) return false;
  const field = node[key];
  const table = EXPANDABLE.get(key)?.(account);
  if (table && Array.isArray(field)) node[key] = field.map((id) => present(account, table.peek(id) ?? id));
  if (typeof field === "string") {
    const row = table?.peek(field);
    if (!row) return false;
    node[key] = present(account, row);
  }
  return expandPath(account, node[key], rest);
}

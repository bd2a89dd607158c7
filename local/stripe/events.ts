import { isDeepStrictEqual } from "node:util";
import Stripe from "stripe";
import { present } from "./api/present";
import type { Event } from "./objects";
import { isEventEnabled } from "./routes/webhook-endpoints";
import type { Account } from "./store/account";
import type { Row, Table } from "./store/table";

/** Records an event with the object as it is at this moment, and queues its webhook. */
export function emit<T extends Row>(
  account: Account,
  type: Event["type"],
  row: T,
  previous_attributes?: Record<string, unknown>,
): T {
  const { id, created } = account.events.add({
    ...account.stamp("event", "evt"),
    api_version: Stripe.API_VERSION,
    type,
    data: { object: present(account, row), previous_attributes },
    pending_webhooks: 1,
    request: account.request ?? { id: null, idempotency_key: null },
  });
  if (isEventEnabled(account, type))
    account.deliveries.add({ id, type, created, status: "pending", attempts: 0, retryAt: null });
  if (/\.(created|deleted)$/.test(type)) account.announced.set(row.id, structuredClone(row));
  return row;
}

/** Ends each transaction with an `updated` event for every object that it changed. */
export function emitUpdates(account: Account): void {
  const updates: [Table<Row>, Event["type"]][] = [
    [account.products, "product.updated"],
    [account.prices, "price.updated"],
    [account.promotionCodes, "promotion_code.updated"],
    [account.customers, "customer.updated"],
    [account.subscriptions, "customer.subscription.updated"],
    [account.schedules, "subscription_schedule.updated"],
    [account.invoices, "invoice.updated"],
    [account.portalConfigurations, "billing_portal.configuration.updated"],
  ];
  const fieldsOf = (row: Row) => Object.entries(present(account, row) ?? {});
  for (const [table, type] of updates) {
    for (const { before, after } of table.changes()) {
      const known = account.announced.get(after.id) ?? before;
      if (!known) continue;
      const now = new Map(fieldsOf(after));
      const previous = fieldsOf(known).filter(([key, value]) => !isDeepStrictEqual(value, now.get(key)));
      if (previous.length > 0) emit(account, type, after, Object.fromEntries(previous));
    }
  }
  for (const { before, after } of account.subscriptions.changes()) {
    for (const id of before?.discounts ?? [])
      if (!after.discounts.includes(id))
        emit(account, "customer.discount.deleted", account.discounts.get(id));
  }
}

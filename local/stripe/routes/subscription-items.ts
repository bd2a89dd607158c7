import type { z } from "zod";
import { noSuch } from "../api/errors";
import { paginate, paging } from "../api/list";
import { metadata, optionalFields, quantity, text } from "../api/params";
import { noParams, route } from "../api/route";
import type { ItemChange } from "../billing/items";
import type { Account } from "../store/account";
import { update, updateSubscription } from "./subscription-update";

const billing = update.pick({ payment_behavior: true, proration_behavior: true, proration_date: true });
const fields = billing.extend(optionalFields({ metadata, price: text, quantity }).shape);

function itemOf(account: Account, id: string) {
  const item = account.subscriptions
    .all()
    .flatMap(({ items }) => items.data)
    .find((each) => each.id === id);
  if (!item) throw noSuch("subscription item", id);
  return item;
}

/** Each of these routes is a subscription update with one item. Returns the item, even if its update is pending. */
function change(account: Account, subscription: string, item: ItemChange, params: z.infer<typeof fields>) {
  const { metadata, price, quantity, ...rest } = params;
  const { items, pending_update } = updateSubscription(
    account,
    { ...rest, items: [{ ...item, metadata, price, quantity }] },
    subscription,
  );
  const isIt = (each: (typeof items.data)[number]) =>
    item.id ? each.id === item.id : each.price.id === price;
  const changed = items.data.find(isIt) ?? pending_update?.subscription_items.find(isIt);
  return changed ?? { id: item.id, object: "subscription_item", deleted: true };
}

export const subscriptionItemRoutes = [
  route(
    "POST /v1/subscription_items",
    fields.extend({ subscription: text }),
    (account, { subscription, ...params }) =>
      change(account, account.subscriptions.get(subscription, "subscription").id, {}, params),
  ),
  route("GET /v1/subscription_items/:id", noParams, (account, _, id) => itemOf(account, id)),
  route("POST /v1/subscription_items/:id", fields, (account, params, id) =>
    change(account, itemOf(account, id).subscription, { id }, params),
  ),
  route("DELETE /v1/subscription_items/:id", billing, (account, params, id) =>
    change(account, itemOf(account, id).subscription, { id, deleted: true }, params),
  ),
  route("GET /v1/subscription_items", paging.extend({ subscription: text }), (account, params) =>
    paginate(account.subscriptions.get(params.subscription, "subscription").items.data, params),
  ),
];

import Stripe from "stripe";
import { z } from "zod";
import { noSuch } from "../api/errors";
import { paginate, paging } from "../api/list";
import { assign, bool, emptyable, listOf, metadata, optionalFields, text, url } from "../api/params";
import { noParams, route } from "../api/route";
import type { WebhookEndpoint } from "../objects";
import { type Account, newId } from "../store/account";

/** The stack's own endpoint, which is the only one that webhooks are sent to. */
export const STACK_ENDPOINT_ID = "we_local";

const enabled_events = listOf(z.string().regex(/^(\*|\w+(\.\w+)+)$/, "must be the name of an event"), 300);
const fields = optionalFields({ description: emptyable(text), enabled_events, metadata, url });
const create = fields.extend({ url, enabled_events, api_version: text.optional() });
const update = fields.extend({ disabled: bool.optional() });

const newEndpoint = (account: Account, url: string): WebhookEndpoint => ({
  ...account.stamp("webhook_endpoint", "we"),
  api_version: null,
  description: null,
  enabled_events: ["*"],
  metadata: {},
  status: "enabled",
  url,
});

/** Recreates the stack's endpoint at each start, because the app's port may have changed. */
export function addOwnEndpoint(account: Account, url: string): void {
  account.transact(() =>
    account.webhookEndpoints.add({
      ...newEndpoint(account, url),
      id: STACK_ENDPOINT_ID,
      api_version: Stripe.API_VERSION,
    }),
  );
}

export function isEventEnabled(account: Account, eventType: string): boolean {
  const own = account.webhookEndpoints.peek(STACK_ENDPOINT_ID);
  if (!own || own.deleted || own.status !== "enabled") return false;
  return own.enabled_events.some((wanted) => wanted === "*" || wanted === eventType);
}

function existing(account: Account, id: string): WebhookEndpoint {
  const endpoint = account.webhookEndpoints.get(id);
  if (endpoint.deleted) throw noSuch("webhook endpoint", id);
  return endpoint;
}

export const webhookEndpointRoutes = [
  route("POST /v1/webhook_endpoints", create, (account, params) => ({
    ...assign(account.webhookEndpoints.add(newEndpoint(account, params.url)), params),
    secret: newId("whsec"),
  })),
  route("GET /v1/webhook_endpoints/:id", noParams, (account, _, id) => existing(account, id)),
  route("POST /v1/webhook_endpoints/:id", update, (account, { disabled, ...params }, id) => {
    const endpoint = assign(existing(account, id), params);
    if (disabled !== undefined) endpoint.status = disabled ? "disabled" : "enabled";
    return endpoint;
  }),
  route("DELETE /v1/webhook_endpoints/:id", noParams, (account, _, id) =>
    Object.assign(existing(account, id), { deleted: true }),
  ),
  route("GET /v1/webhook_endpoints", paging, (account, params) =>
    paginate(account.webhookEndpoints.all(), params, ({ deleted }) => !deleted),
  ),
];

import { randomBytes } from "node:crypto";
import { HTTPException } from "hono/http-exception";
import { ensurePersonalOrg } from "@/lib/auth/personal-org";
import { ensureCustomer } from "@/lib/billing/customer";
import { priceIdFor } from "@/lib/billing/prices";
import { syncCustomer } from "@/lib/billing/sync";
import { isFree, isSubscribable, sortedPlans } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { env } from "@/lib/env";
import { createApiKey } from "@/lib/orgs/api-keys";
import { createOrg } from "@/lib/orgs/orgs";
import { sendEvents } from "@/lib/runtime/event-outbox";
import { settings } from "@/lib/runtime/settings";
import { createUser } from "./supabase/client";

const by = { actor: "local-stack", cause: "panel" };

export type Account = Awaited<ReturnType<typeof createAccount>>;

/** The plans that an account can be made on: the free one, and those that Checkout sells as a subscription. */
export async function accountPlans() {
  return sortedPlans(await currentCatalog()).filter((plan) => isFree(plan) || isSubscribable(plan));
}

/**
 * A verified owner with an org on `plan`, made through the product's own code. The org is their personal one if the
 * `accounts` setting is "personal", and `apiKey` is empty if the `api` setting is off.
 */
export async function createAccount(
  plan: string,
  named: { org?: string; email?: string; password?: string } = {},
) {
  const plans = await accountPlans();
  const chosen = plans.find(({ key }) => key === plan);
  if (!chosen) {
    const keys = plans.map(({ key }) => key).join(", ");
    throw new HTTPException(400, {
      message: `There is no plan "${plan}" that is free or a subscription. The plans are: ${keys}.`,
    });
  }
  const owner = await createUser(env(), named);
  const { accounts, api } = settings();
  const name = named.org ?? `Org ${randomBytes(3).toString("hex")}`;
  const orgId =
    accounts === "personal"
      ? await ensurePersonalOrg(owner.id)
      : (await createOrg({ name, ownerId: owner.id })).id;
  if (!orgId) throw new HTTPException(409, { message: `${owner.email} has too many free accounts.` });
  // Now, and not in the background while a test counts requests. If Inngest is broken, a job sends them later.
  await sendEvents(orgId).catch(() => {});
  const apiKey = api ? (await createApiKey({ orgId, name: "Default", by })).secret : "";
  const stripeCustomerId = chosen.price ? await subscribe(orgId, plan) : null;
  return { orgId, email: owner.email, password: owner.password, apiKey, stripeCustomerId };
}

async function subscribe(orgId: string, plan: string) {
  const customer = await ensureCustomer(orgId);
  const card = await stripe().paymentMethods.attach("pm_card_visa", { customer });
  await stripe().customers.update(customer, { invoice_settings: { default_payment_method: card.id } });
  await stripe().subscriptions.create({ customer, items: [{ price: await priceIdFor(plan, "month") }] });
  await syncCustomer(customer, by);
  return customer;
}

import Stripe from "stripe";
import { findPortalConfiguration, PORTAL_FEATURES } from "@/lib/billing/portal";
import { WEBHOOK_EVENTS } from "@/lib/billing/webhook";
import { hasCode, STRIPE_API_VERSION, stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { env } from "@/lib/env";
import { latestPublished } from "@/lib/operator/catalog/history";
import {
  type Finding,
  fault,
  findingsOrOk,
  isLoopback,
  listNames,
  missingFrom,
  ok,
  sameAddress,
  unknown,
  warning,
} from "./finding";
import { stripeMode } from "./variables";

const SAMPLED_CUSTOMERS = 20;
const { StripeAuthenticationError, StripePermissionError } = Stripe.errors;

export const webhookUrl = () => `${env().APP_URL}/api/webhooks/stripe`;

/** Turns a `resource_missing` error into words, naming the other mode if the object is there. Rethrows any other. */
export function describeMissing(error: unknown): string {
  if (!hasCode(error, "resource_missing")) throw error;
  const mode = String(error).match(/similar object exists in (test|live) mode/)?.[1];
  return mode ? `was made in ${mode} mode` : `this Stripe account does not have in ${stripeMode()} mode`;
}

export async function checkStripeKey(): Promise<Finding[]> {
  const { customers, subscriptions, invoices, checkout, disputes, billing, paymentIntents, paymentMethods } =
    stripe();
  const refused = [];
  for (const [name, resource] of Object.entries({
    Customers: customers,
    Subscriptions: subscriptions,
    Invoices: invoices,
    "Checkout Sessions": checkout.sessions,
    Disputes: disputes,
    "Payment Intents": paymentIntents,
    "Payment Methods": paymentMethods,
    "Billing Meters": billing.meters,
  })) {
    try {
      await resource.list({ limit: 1 });
    } catch (error) {
      if (error instanceof StripeAuthenticationError)
        return [fault("Stripe refuses STRIPE_SECRET_KEY.", "Copy it from Developers > API keys.")];
      if (!(error instanceof StripePermissionError)) throw error;
      refused.push(name);
    }
  }
  return [
    refused.length > 0
      ? fault(`The key may not read ${listNames(refused)}.`, "Give it the permissions in docs/going-live.md.")
      : ok(`It takes the key, in ${stripeMode()} mode.`),
  ];
}

/**
 * Checks that Stripe knows a sample of our customers. It takes those synced longest ago, which are the likeliest to
 * be left over from another mode or account.
 */
export async function checkCustomers(): Promise<Finding[]> {
  const linked = db().from("billing_customers").select("stripe_customer_id").eq("deleted", false);
  const sample = await rows(linked.order("synced_at", { nullsFirst: true }).limit(SAMPLED_CUSTOMERS));
  const missing = [];
  for (const { stripe_customer_id: id } of sample) {
    const customer = await stripe().customers.retrieve(id).catch(describeMissing);
    if (typeof customer === "string") missing.push(`${id}, which ${customer}`);
  }
  const allIsWell =
    sample.length > 0 ? `Stripe knows the ${sample.length} that were tried.` : "There are none yet.";
  return findingsOrOk(allIsWell, [
    missing.length > 0 &&
      fault(
        `Stripe does not know ${missing.length} of the ${sample.length} that were tried, such as ${missing[0]}.`,
        "Use the key that made them, or give this key a Supabase project and a Redis database of its own.",
      ),
  ]);
}

export async function checkWebhook(): Promise<Finding[]> {
  const url = webhookUrl();
  const all = await stripe().webhookEndpoints.list({ limit: 100 }).autoPagingToArray({ limit: 1_000 });
  const ours = all.filter((each) => sameAddress(each.url, url));
  const endpoint = ours.find(({ status }) => status === "enabled") ?? ours[0];
  if (!endpoint && isLoopback(url))
    return [
      unknown("Stripe cannot reach this machine.", `Keep \`stripe listen --forward-to ${url}\` running.`),
    ];
  if (!endpoint) {
    const fix = `Add one under Workbench > Webhooks, with version ${STRIPE_API_VERSION} and these events:`;
    return [
      fault(
        `Stripe has no endpoint for ${url} in ${stripeMode()} mode.`,
        [fix, ...WEBHOOK_EVENTS].join("\n"),
      ),
    ];
  }

  const { id, status, enabled_events, api_version } = endpoint;
  const unsent = enabled_events.includes("*") ? [] : missingFrom(WEBHOOK_EVENTS, enabled_events);
  return findingsOrOk(`${url} gets every event that the app needs, in ${STRIPE_API_VERSION}.`, [
    status !== "enabled" && fault(`${id} is disabled.`, "Enable it, then run `npm run reconcile`."),
    unsent.length > 0 &&
      fault(
        `${id} lacks ${unsent.length} of the events that the app needs.`,
        ["Add these:", ...unsent].join("\n"),
      ),
    api_version !== STRIPE_API_VERSION &&
      warning(
        `${id} sends ${api_version ?? "the account's default version"}, and the app uses ${STRIPE_API_VERSION}.`,
        "The app reads only ids from an event, so this matters only to your own code. To change it, replace the endpoint.",
      ),
  ]);
}

export async function checkPortal(): Promise<Finding[]> {
  const configuration = await findPortalConfiguration();
  if (!configuration) return [ok("The app makes its own configuration when an owner first opens it.")];
  const changed = Object.entries(PORTAL_FEATURES).flatMap(([feature, wanted]) =>
    ["enabled", "mode"]
      .filter((setting) => setting in wanted)
      .filter((setting) => Object(configuration.features)[feature]?.[setting] !== Object(wanted)[setting])
      .map((setting) => `${feature}.${setting} is not ${Object(wanted)[setting]}`),
  );
  return findingsOrOk("Its settings are as the app made them.", [
    changed.length > 0 &&
      fault(
        `In ${configuration.id}, ${listNames(changed)}.`,
        "Change that back, or deactivate it: the app makes a new one.",
      ),
  ]);
}

export async function checkPromotionCodes(): Promise<Finding[]> {
  if (!(await latestPublished())?.catalog.promotionCodes) return [ok("The published pricing takes none.")];
  try {
    const { data } = await stripe().promotionCodes.list({ active: true, limit: 1 });
    return [ok(data.length > 0 ? "The key can read them." : "The key can read them. None is active yet.")];
  } catch (error) {
    if (!(error instanceof StripePermissionError)) throw error;
    return [fault("The key may not read Promotion Codes.", "Give it the permissions in docs/going-live.md.")];
  }
}

import { z } from "zod";
import { invalid } from "../api/errors";
import { matches, paginate, paging } from "../api/list";
import {
  assign,
  bool,
  emptyable,
  feedback,
  listOf,
  metadata,
  optionalFields,
  portalLocale,
  text,
  url,
} from "../api/params";
import { retrieve, route } from "../api/route";
import { liveCustomer } from "../billing/customers";
import { emit } from "../events";
import type { PortalConfiguration } from "../objects";
import type { Account } from "../store/account";

const feature = z.strictObject({ enabled: bool });
const features = optionalFields({
  customer_update: feature.extend({ allowed_updates: listOf(text).optional() }),
  invoice_history: feature,
  payment_method_update: feature,
  subscription_cancel: feature.extend({
    cancellation_reason: feature.extend({ options: emptyable(listOf(feedback)) }).optional(),
    mode: z.enum(["at_period_end", "immediately"]).optional(),
  }),
  subscription_update: z.strictObject({
    enabled: bool.pipe(z.literal(false, "the stand-in's portal changes no plans")),
  }),
});
const settings = optionalFields({
  business_profile: optionalFields({ headline: text, privacy_policy_url: url, terms_of_service_url: url }),
  default_return_url: emptyable(url),
  features,
  metadata,
  name: emptyable(text),
});

const session = optionalFields({
  configuration: text,
  flow_data: z.strictObject({
    type: z.literal("payment_method_update"),
    after_completion: z
      .strictObject({
        type: z.enum(["hosted_confirmation", "portal_homepage", "redirect"]),
        redirect: z.strictObject({ return_url: url }).optional(),
      })
      .default({ type: "hosted_confirmation" }),
  }),
  locale: portalLocale,
  return_url: url,
}).extend({ customer: text });

function newConfiguration(account: Account): PortalConfiguration {
  return account.portalConfigurations.add({
    ...account.stamp("billing_portal.configuration", "bpc"),
    active: true,
    business_profile: {},
    default_return_url: null,
    features: {
      customer_update: { enabled: false },
      invoice_history: { enabled: false },
      payment_method_update: { enabled: false },
      subscription_cancel: { enabled: false, mode: "at_period_end" },
      subscription_update: { enabled: false },
    },
    is_default: false,
    metadata: {},
    name: null,
  });
}

const change = (configuration: PortalConfiguration, params: z.infer<typeof settings>) =>
  assign(configuration, { ...params, features: { ...configuration.features, ...params.features } });

export const portalRoutes = [
  route("POST /v1/billing_portal/sessions", session, (account, params) => {
    // Only Stripe's dashboard can create a default configuration, and the stand-in has no dashboard.
    if (!params.configuration)
      throw invalid("No configuration was given, and no default one has been created.", "configuration");
    const configuration = account.portalConfigurations.get(params.configuration, "configuration");
    if (!configuration.active) throw invalid("This configuration is not active.", "configuration");
    if (params.flow_data && !configuration.features.payment_method_update.enabled) {
      throw invalid("The configuration does not allow payment method updates.", "flow_data");
    }
    const stamp = account.stamp("billing_portal.session", "bps");
    const created = account.portals.add({
      ...stamp,
      configuration: configuration.id,
      customer: liveCustomer(account, params.customer, "customer").id,
      flow: params.flow_data ?? null,
      locale: params.locale ?? null,
      return_url: params.return_url ?? configuration.default_return_url,
      url: `${account.baseUrl}/portal/${stamp.id}`,
    });
    return emit(account, "billing_portal.session.created", created);
  }),
  route("POST /v1/billing_portal/configurations", settings.extend({ features }), (account, params) =>
    emit(account, "billing_portal.configuration.created", change(newConfiguration(account), params)),
  ),
  retrieve("/v1/billing_portal/configurations", (account) => account.portalConfigurations),
  route(
    "POST /v1/billing_portal/configurations/:id",
    settings.extend({ active: bool.optional() }),
    (account, params, id) => change(account.portalConfigurations.get(id), params),
  ),
  route(
    "GET /v1/billing_portal/configurations",
    paging.extend(optionalFields({ active: bool, is_default: bool }).shape),
    (account, params) =>
      paginate(
        account.portalConfigurations.all(),
        params,
        ({ active, is_default }) => matches(params.active, active) && matches(params.is_default, is_default),
      ),
  ),
];

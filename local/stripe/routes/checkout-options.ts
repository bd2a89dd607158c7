import { z } from "zod";
import { invalid } from "../api/errors";
import { bool, checkoutLocale, emptyable, listOf, metadata, optionalFields, text } from "../api/params";
import { requireTaxSetUp, taxCountry } from "../billing/automatic-tax";
import type { Customer, Price } from "../objects";
import { settingsOf } from "../settings";
import type { Account } from "../store/account";
import { checkoutDefaults } from "../store/upgrade";

// A Checkout session's tax, discounts and wording.

const toggle = z.strictObject({ enabled: bool });
const saving = z.enum(["auto", "never"]);
const message = emptyable(z.strictObject({ message: text.max(1200) }));

export const checkoutOptions = optionalFields({
  adaptive_pricing: toggle,
  allow_promotion_codes: bool,
  automatic_tax: toggle,
  billing_address_collection: z.enum(["auto", "required"]),
  consent_collection: optionalFields({ terms_of_service: z.enum(["none", "required"]) }),
  custom_text: optionalFields({
    after_submit: message,
    submit: message,
    terms_of_service_acceptance: message,
  }),
  customer_update: optionalFields({ address: saving, name: saving }),
  discounts: listOf(
    optionalFields({ coupon: text, promotion_code: text }).refine(
      (discount) => Object.keys(discount).length === 1,
      "needs exactly one of coupon and promotion_code",
    ),
    1,
  ),
  invoice_creation: toggle.extend({
    invoice_data: optionalFields({ description: text.max(1500), metadata }).optional(),
  }),
  locale: checkoutLocale,
  tax_id_collection: toggle.extend({ required: z.enum(["if_supported", "never"]).default("never") }),
});

type Options = z.infer<typeof checkoutOptions>;

function checkCustomerUpdate(params: Options, customer: Customer | undefined): void {
  const { automatic_tax, customer_update: update, tax_id_collection } = params;
  if (!customer) {
    if (update) throw invalid("`customer_update` can only be used with `customer`.", "customer_update");
    return;
  }
  if (
    (automatic_tax?.enabled || tax_id_collection?.enabled) &&
    update?.address !== "auto" &&
    !taxCountry(customer)
  ) {
    throw invalid(
      "Tax in Checkout needs a valid address on the customer. Add one, or set `customer_update[address]` to `auto`.",
      "customer_update[address]",
      "customer_tax_location_invalid",
    );
  }
  if (tax_id_collection?.enabled && update?.name !== "auto")
    throw invalid(
      "Tax ID collection updates the customer's name. Set `customer_update[name]` to `auto`.",
      "customer_update[name]",
    );
}

/** Checks the options, and returns the session's fields for them. */
export function resolveOptions(
  account: Account,
  params: Options,
  customer: Customer | undefined,
  prices: Price[],
) {
  if (params.discounts && params.allow_promotion_codes !== undefined)
    throw invalid(
      "You may only specify one of these parameters: allow_promotion_codes, discounts.",
      "allow_promotion_codes",
    );
  const asksConsent = params.consent_collection?.terms_of_service === "required";
  if (asksConsent && !settingsOf(account).hasTermsUrl)
    throw invalid(
      "Consent to your terms of service needs their URL in the Dashboard's public details.",
      "consent_collection[terms_of_service]",
    );
  if (!asksConsent && params.custom_text?.terms_of_service_acceptance)
    throw invalid(
      "This text needs `consent_collection[terms_of_service]` to be `required`.",
      "custom_text[terms_of_service_acceptance]",
    );
  requireTaxSetUp(account, params.automatic_tax, prices);
  checkCustomerUpdate(params, customer);

  const defaults = checkoutDefaults();
  return {
    ...defaults,
    adaptive_pricing: params.adaptive_pricing ?? defaults.adaptive_pricing,
    allow_promotion_codes: params.allow_promotion_codes ?? null,
    automatic_tax: { ...defaults.automatic_tax, ...params.automatic_tax },
    billing_address_collection: params.billing_address_collection ?? null,
    consent_collection: params.consent_collection ?? null,
    custom_text: { ...defaults.custom_text, ...params.custom_text },
    discounts: (params.discounts ?? []).map((each) => ({ coupon: null, promotion_code: null, ...each })),
    invoice_creation: params.invoice_creation ?? null,
    locale: params.locale ?? null,
    tax_id_collection: params.tax_id_collection ?? defaults.tax_id_collection,
  };
}

import { z } from "zod";
import { invalid } from "../api/errors";
import { matches, paginate, paging } from "../api/list";
import {
  address,
  bool,
  country,
  optionalFields,
  percent,
  taxCode,
  text,
  timestamp,
  timestampOrNow,
} from "../api/params";
import { noParams, retrieve, route } from "../api/route";
import { changeTaxSettings, registrationsOf, taxSettingsOf, withStatus } from "../billing/tax-settings";
import type { Account } from "../store/account";

const taxRate = z.strictObject({
  display_name: text.max(50),
  inclusive: z.literal("false", "the stand-in only adds a manual rate on top"),
  percentage: percent,
});

const settings = optionalFields({
  defaults: optionalFields({
    tax_behavior: z.enum(["exclusive", "inclusive", "inferred_by_currency"]),
    tax_code: taxCode,
  }),
  head_office: z.strictObject({ address: address.required({ country: true }) }),
});

const registration = z.strictObject({
  active_from: timestampOrNow,
  country,
  country_options: z.record(
    z.string(),
    z.strictObject({
      type: z.enum(["ioss", "oss_non_union", "oss_union", "simplified", "standard"]),
      standard: z.strictObject({ place_of_supply_scheme: z.literal("standard") }).optional(),
    }),
  ),
  expires_at: timestamp.nullable().default(null),
});

const list = paging.extend({ status: z.enum(["active", "all", "expired", "scheduled"]).optional() });

function showSettings(account: Account) {
  const { address, ...defaults } = taxSettingsOf(account);
  return {
    object: "tax.settings",
    defaults: { provider: "stripe", ...defaults },
    head_office: address && { address },
    livemode: false,
    status: address ? "active" : "pending",
    status_details: address ? { active: {} } : { pending: { missing_fields: ["head_office"] } },
  };
}

export const taxRoutes = [
  route("GET /v1/tax/settings", noParams, showSettings),
  route("POST /v1/tax/settings", settings, (account, { defaults, head_office }) => {
    changeTaxSettings(account, { ...defaults, ...head_office });
    return showSettings(account);
  }),
  route("POST /v1/tax/registrations", registration, (account, params) => {
    const active_from = params.active_from === "now" ? account.now : params.active_from;
    if (!taxSettingsOf(account).address)
      throw invalid("Set a head office address before you add a registration.");
    if (active_from < account.now) throw invalid("active_from must be now or in the future.", "active_from");
    if (Object.keys(params.country_options).join() !== params.country.toLowerCase())
      throw invalid("country_options must be for the registration's country.", "country_options");
    const stamp = account.stamp("tax.registration", "taxreg");
    return withStatus(account, account.taxRegistrations.add({ ...stamp, ...params, active_from }));
  }),
  route("GET /v1/tax/registrations", list, (account, params) =>
    paginate(
      registrationsOf(account),
      params,
      ({ status }) => params.status === "all" || matches<string>(params.status, status),
    ),
  ),

  route("POST /v1/tax_rates", taxRate, (account, params) =>
    account.taxRates.add({ ...account.stamp("tax_rate", "txr"), ...params, active: true, inclusive: false }),
  ),
  retrieve("/v1/tax_rates", (account) => account.taxRates),
  route("POST /v1/tax_rates/:id", z.strictObject({ active: bool }), (account, params, id) =>
    Object.assign(account.taxRates.get(id), params),
  ),
];

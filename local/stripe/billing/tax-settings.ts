import type Stripe from "stripe";
import type { TaxRegistration } from "../objects";
import { settingsOf } from "../settings";
import type { Account } from "../store/account";
import { isInEu } from "./vat";

// The account starts as a sandbox in which Stripe Tax has been set up. The `stripeTax` setting takes that away.

type Values = Pick<Stripe.Tax.Settings.Defaults, "tax_behavior" | "tax_code"> & {
  address: Partial<Stripe.Address> | null;
};

const ID = "tax";
const NOT_SET_UP: Values = { address: null, tax_behavior: null, tax_code: null };
const SET_UP: Values = {
  address: { line1: "1 Sample Street", city: "Dublin", postal_code: "D02 H210", country: "IE" },
  tax_behavior: "inferred_by_currency",
  tax_code: "txcd_10000000",
};
const REGISTRATIONS = ["oss_union", "standard"].map(
  (type): TaxRegistration => ({
    id: `taxreg_ie_${type}`,
    object: "tax.registration",
    active_from: 0,
    country: "IE",
    country_options: { ie: { type } },
    created: 0,
    expires_at: null,
    livemode: false,
  }),
);

export const taxSettingsOf = (account: Account): Values => ({
  ...(settingsOf(account).stripeTax === "pending" ? NOT_SET_UP : SET_UP),
  ...account.settings.peek(ID)?.changed,
});

export function changeTaxSettings(account: Account, change: Partial<Values>): void {
  account.settings.add({ id: ID, changed: { ...account.settings.peek(ID)?.changed, ...change } });
}

export function withStatus(account: Account, registration: TaxRegistration) {
  const { active_from, expires_at } = registration;
  const expired = expires_at !== null && expires_at <= account.now;
  return {
    ...registration,
    status: expired ? "expired" : active_from > account.now ? "scheduled" : "active",
  };
}

export const registrationsOf = (account: Account) =>
  [
    ...account.taxRegistrations.all(),
    ...(settingsOf(account).stripeTax === "registered" ? REGISTRATIONS : []),
  ].map((registration) => withStatus(account, registration));

/** The Union One Stop Shop covers every member state but the one that it is registered in. */
export const isRegisteredIn = (account: Account, country: string) =>
  registrationsOf(account).some((registration) => {
    if (registration.status !== "active") return false;
    const type = registration.country_options[registration.country.toLowerCase()]?.type;
    if (type === "oss_union") return isInEu(country) && country !== registration.country;
    return type === "oss_non_union" ? isInEu(country) : type !== "ioss" && country === registration.country;
  });

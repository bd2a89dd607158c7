import { html } from "hono/html";
import { fieldsOf } from "../billing/checkout-quote";
import { TAXED_COUNTRIES } from "../billing/vat";
import type { CheckoutSession } from "../objects";
import type { Account } from "../store/account";
import { field } from "./layout";

const regions = new Intl.DisplayNames("en", { type: "region" });
const COUNTRIES = [...TAXED_COUNTRIES, "CA", "US"]
  .map((code) => ({ code, name: regions.of(code) ?? code }))
  .sort((a, b) => a.name.localeCompare(b.name));

/** The fields that change the total, with what was typed or else the customer's address. */
export function buyerFields(account: Account, session: CheckoutSession, typed: URLSearchParams) {
  const has = fieldsOf(account, session);
  if (!has.address && !has.code) return undefined;
  const address = account.customers.find(session.customer)?.address;
  const country = typed.get("country") ?? address?.country;
  const countryField = html`<label for="country">Country</label>
    <select id="country" name="country">
      <option value=""></option>
      ${COUNTRIES.map(({ code, name }) => html`<option value="${code}" ${code === country && "selected"}>${name}</option>`)}
    </select>`;
  return html`<section>
    ${has.address && [countryField, field("postal_code", "Postal code", typed.get("postal_code") ?? address?.postal_code)]}
    ${has.taxId && [field("tax_id", "VAT ID", typed.get("tax_id")), field("name", "Business name", typed.get("name"))]}
    ${has.code && field("promotion_code", "Promotion code", typed.get("promotion_code"))}
    <button class="quiet" name="update" value="total" formnovalidate>Update total</button>
  </section>`;
}

/** Text in which `[words](https://…)` is a link. */
export const withLinks = (message: string) =>
  message.split(/(\[[^[\]]+\]\(https?:\/\/[^\s)]+\))/).map((part, index) => {
    if (index % 2 === 0) return html`${part}`;
    const split = part.indexOf("](");
    return html`<a href="${part.slice(split + 2, -1)}">${part.slice(1, split)}</a>`;
  });

export function termsField({ consent_collection, custom_text }: CheckoutSession) {
  if (consent_collection?.terms_of_service !== "required") return undefined;
  const message = custom_text.terms_of_service_acceptance?.message ?? "I agree to the terms of service";
  return html`<label><input type="checkbox" name="terms" required>${withLinks(message)}</label>`;
}

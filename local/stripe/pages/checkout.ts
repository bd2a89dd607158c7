import { html } from "hono/html";
import { ApiError } from "../api/errors";
import { completeCheckout, needsCard } from "../billing/checkout";
import { quote, readEntries } from "../billing/checkout-quote";
import { totalsOf } from "../billing/totals";
import type { CheckoutSession } from "../objects";
import type { Account } from "../store/account";
import { buyerFields, termsField, withLinks } from "./checkout-fields";
import { day, money, rate } from "./format";
import { hostedPage } from "./hosted-page";
import { cardField, row } from "./layout";
import { taxRows } from "./tax-rows";

const successUrl = ({ id, success_url }: CheckoutSession) =>
  success_url.replaceAll("{CHECKOUT_SESSION_ID}", id);

function trialOf({ local: { terms } }: CheckoutSession): string | undefined {
  if (terms.trial_period_days) return `${terms.trial_period_days} days free`;
  return typeof terms.trial_end === "number" ? `Free until ${day(terms.trial_end)}` : undefined;
}

/** Prices as much of the form as is valid, so that a wrong code does not hide the tax. */
function quoteValidPart(account: Account, session: CheckoutSession, query: URLSearchParams) {
  for (const ignored of [[], ["promotion_code"], ["tax_id"], ["promotion_code", "tax_id"]]) {
    const form = new URLSearchParams([...query].filter(([name]) => !ignored.includes(name)));
    try {
      return quote(account, session, readEntries(account, session, form));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
    }
  }
  return undefined;
}

function totalRows(account: Account, session: CheckoutSession, query: URLSearchParams) {
  const { discount, lines = [] } = quoteValidPart(account, session, query) ?? {};
  const {
    amount_subtotal,
    amount_total,
    automatic_tax,
    currency,
    presentment_details: local,
    total_details,
  } = session;
  const name = discount && (account.promotionCodes.find(discount.promotion_code)?.code ?? discount.coupon);
  return html`
    ${(name || automatic_tax.enabled) && row("Subtotal", money(amount_subtotal, currency))}
    ${name && row(`Discount (${name})`, money(0 - total_details.amount_discount, currency))}
    ${automatic_tax.status === "requires_location_inputs" && row("Tax", "Enter your address")}
    ${taxRows(account, totalsOf(lines).total_taxes, currency)}
    ${row(html`<b>Due today</b>`, html`<b>${money(amount_total, currency)}</b>`)}
    ${local && row("In your currency", money(local.presentment_amount, local.presentment_currency))}`;
}

export const checkoutPage = hostedPage({
  show(account, id, query) {
    const session = account.checkouts.get(id);
    const once = session.mode === "payment";
    if (session.status === "complete") {
      return {
        title: once ? "You have already paid" : "You have already subscribed",
        body: html`<a href="${successUrl(session)}">Continue</a>`,
      };
    }
    const back = session.cancel_url;
    if (session.status === "expired") {
      return { title: "This checkout has expired", back, body: html`<p>Nothing was charged.</p>` };
    }
    const { lineItems } = session.local;
    const trial = trialOf(session);
    const totals = totalRows(account, session, query);
    const { submit, after_submit } = session.custom_text;
    const email = account.customers.find(session.customer)?.email ?? session.customer_email;
    return {
      title: `${once ? "Buy" : trial ? "Try" : "Subscribe to"} ${lineItems[0]?.description}`,
      back,
      body: html`
        <section>
          <table>
            ${lineItems.map(({ description, price, quantity }) => row(`${quantity} × ${description}`, rate(price, quantity)))}
            ${trial && row("Trial", trial)}
            ${totals}
          </table>
        </section>
        <form method="post">
          ${buyerFields(account, session, query)}
          <section>
            ${email && html`<small>Paying as ${email}</small>`}
            ${needsCard(session) ? cardField : html`<p>No card is needed today.</p>`}
            ${termsField(session)}
            ${submit && html`<p>${withLinks(submit.message)}</p>`}
            <input type="hidden" name="shown" value="${session.amount_total}">
            <button>${trial ? "Start trial" : "Pay"}</button>
            ${after_submit && html`<p>${withLinks(after_submit.message)}</p>`}
          </section>
        </form>`,
    };
  },
  submit(account, id, form) {
    const session = account.checkouts.get(id);
    if (form.has("update")) {
      const typed = readEntries(account, session, form);
      quote(account, structuredClone(session), typed);
      return `${account.baseUrl}/checkout/${id}?${new URLSearchParams(typed)}`;
    }
    completeCheckout(account, session, form);
    return successUrl(session);
  },
});

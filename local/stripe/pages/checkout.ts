import { html } from "hono/html";
import { completeCheckout, needsCard } from "../billing/checkout";
import type { CheckoutSession } from "../objects";
import { day, money, rate } from "./format";
import { hostedPage } from "./hosted-page";
import { cardField, row } from "./layout";

const successUrl = ({ id, success_url }: CheckoutSession) =>
  success_url.replaceAll("{CHECKOUT_SESSION_ID}", id);

function trialOf({ local: { terms } }: CheckoutSession): string | undefined {
  if (terms.trial_period_days) return `${terms.trial_period_days} days free`;
  return typeof terms.trial_end === "number" ? `Free until ${day(terms.trial_end)}` : undefined;
}

export const checkoutPage = hostedPage({
  show(account, id) {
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
    const email = account.customers.find(session.customer)?.email ?? session.customer_email;
    return {
      title: `${once ? "Buy" : trial ? "Try" : "Subscribe to"} ${lineItems[0]?.description}`,
      back,
      body: html`
        <section>
          <table>
            ${lineItems.map(({ description, price, quantity }) => row(`${quantity} × ${description}`, rate(price, quantity)))}
            ${trial && row("Trial", trial)}
            ${row(html`<b>Due today</b>`, html`<b>${money(session.amount_total, session.currency)}</b>`)}
          </table>
        </section>
        <section>
          <form method="post">
            ${email && html`<small>Paying as ${email}</small>`}
            ${needsCard(session) ? cardField : html`<p>No card is needed today.</p>`}
            <button>${trial ? "Start trial" : "Pay"}</button>
          </form>
        </section>`,
    };
  },
  submit(account, id, form) {
    const session = account.checkouts.get(id);
    completeCheckout(account, session, form.get("card") ?? "");
    return successUrl(session);
  },
});

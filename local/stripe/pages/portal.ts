import { html } from "hono/html";
import { hasEnded } from "../billing/cancellation";
import { liveCustomer } from "../billing/customers";
import { nextRenewal } from "../billing/items";
import { defaultMethod } from "../billing/payment-methods";
import { actInPortal } from "../billing/portal";
import type { Invoice, PaymentMethod, PortalConfiguration, Subscription } from "../objects";
import type { Account } from "../store/account";
import { day, money, rate } from "./format";
import { hostedPage } from "./hosted-page";
import { cardField, field, row } from "./layout";

const INVOICES_SHOWN = 24;

function statusLine(subscription: Subscription): string {
  const { status, cancel_at } = subscription;
  if (cancel_at) return `Ends on ${day(cancel_at)}.`;
  if (status === "past_due") return "The last payment failed.";
  if (status === "paused") return "Paused.";
  return `${status === "trialing" ? "The trial ends" : "Renews"} on ${day(nextRenewal(subscription))}.`;
}

const reasonFields = (options: string[]) => html`
  <label for="feedback">Why are you cancelling? (optional)</label>
  <select id="feedback" name="feedback">
    <option value=""></option>
    ${options.map((option) => html`<option value="${option}">${option.replaceAll("_", " ")}</option>`)}
  </select>
  ${field("comment", "Anything else? (optional)")}`;

function planSection(
  account: Account,
  subscription: Subscription,
  cancelling: PortalConfiguration["features"]["subscription_cancel"],
) {
  const { enabled: cancellable, cancellation_reason: reasons } = cancelling;
  const [action, label] = subscription.cancel_at
    ? ["resume", "Resume subscription"]
    : ["cancel", "Cancel subscription"];
  const form = html`<form method="post">
    <input type="hidden" name="subscription" value="${subscription.id}">
    ${action === "cancel" && reasons?.enabled && reasonFields(reasons.options ?? [])}
    <button class="quiet" name="action" value="${action}">${label}</button>
  </form>`;
  return html`<section>
    <h2>Subscription</h2>
    <table>
      ${subscription.items.data.map(({ price, quantity }) =>
        row(`${quantity} × ${account.products.get(price.product).name}`, rate(price, quantity)),
      )}
    </table>
    <small>${statusLine(subscription)}</small>
    ${cancellable && (subscription.schedule ? html`<small>A change is scheduled, so it cannot be cancelled here.</small>` : form)}
  </section>`;
}

const describe = ({ card, us_bank_account: bank }: PaymentMethod) =>
  `${card?.brand.toUpperCase() ?? "Bank account"} ending in ${(card ?? bank)?.last4}`;

const cardSection = (method: PaymentMethod | undefined) => html`<section>
  <h2>Payment method</h2>
  <p>${method ? describe(method) : "No card is saved."}</p>
  <form method="post">${cardField}<button>Save card</button></form>
</section>`;

const invoiceSection = (invoices: Invoice[]) => html`<section>
  <h2>Invoices</h2>
  ${invoices.length === 0 && html`<p>None yet.</p>`}
  <table>
    ${invoices.map(({ hosted_invoice_url, created, amount_due, currency, status }) =>
      row(
        html`<a href="${hosted_invoice_url}">${day(created)}</a>`,
        `${money(amount_due, currency)} · ${status}`,
      ),
    )}
  </table>
</section>`;

export const portalPage = hostedPage({
  show(account, id, query) {
    const session = account.portals.get(id);
    const customer = liveCustomer(account, session.customer);
    const { features } = account.portalConfigurations.get(session.configuration);
    const subscriptions = account.subscriptions
      .of(customer.id)
      .filter((subscription) => !hasEnded(subscription) && subscription.status !== "incomplete");
    const card = subscriptions[0]
      ? defaultMethod(account, subscriptions[0])
      : account.paymentMethods.find(customer.invoice_settings.default_payment_method);
    const back = session.return_url;
    const saved = query.has("saved");
    if (session.flow && !saved) return { title: "Update your payment method", back, body: cardSection(card) };

    const invoices = account.invoices.all(customer.id).filter(({ status }) => status !== "draft");
    return {
      title: customer.name ? `Billing for ${customer.name}` : "Billing",
      back,
      body: html`
        ${saved && html`<p role="status">Your change was saved.</p>`}
        ${subscriptions.map((each) => planSection(account, each, features.subscription_cancel))}
        ${features.payment_method_update.enabled && cardSection(card)}
        ${features.invoice_history.enabled && invoiceSection(invoices.slice(0, INVOICES_SHOWN))}`,
    };
  },
  submit(account, id, form) {
    const session = account.portals.get(id);
    const failure = actInPortal(account, session, form);
    return failure ?? session.flow?.after_completion.redirect?.return_url ?? `${session.url}?saved`;
  },
});

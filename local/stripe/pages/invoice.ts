import { html } from "hono/html";
import { invalid, noSuch } from "../api/errors";
import { pay } from "../billing/collection";
import { liveCustomer } from "../billing/customers";
import { intentOf } from "../billing/invoice-payments";
import { attachByNumber } from "../billing/payment-methods";
import { sum } from "../billing/totals";
import type { Invoice } from "../objects";
import { challengeIn, challengeSection } from "./challenge";
import { day, money } from "./format";
import { hostedPage } from "./hosted-page";
import { cardField, row } from "./layout";
import { taxRows } from "./tax-rows";

const isPayable = ({ status }: Invoice) => status === "open" || status === "uncollectible";

export const invoicePage = hostedPage({
  show(account, id) {
    const invoice = account.invoices.get(id);
    if (invoice.status === "draft") throw noSuch("invoice", id);
    const amount = (value: number) => money(value, invoice.currency);
    const payment = intentOf(account, invoice)?.status;
    const fromBalance = invoice.starting_balance - (invoice.ending_balance ?? 0);
    const discount = sum(invoice.total_discount_amounts);
    return {
      title: `Invoice ${invoice.number}`,
      body: html`
        ${!isPayable(invoice) && html`<p role="status">This invoice is ${invoice.status}.</p>`}
        ${payment === "processing" && html`<p role="status">A bank debit for this invoice is on its way.</p>`}
        <section>
          <small>${[invoice.customer_name, invoice.customer_tax_ids[0]?.value, day(invoice.created)].filter(Boolean).join(" · ")}</small>
          <table>
            ${invoice.lines.data.map(({ description, period, amount: value }) =>
              row(
                html`${description}${period.start < period.end && html`<small>${day(period.start)} to ${day(period.end)}</small>`}`,
                amount(value),
              ),
            )}
            ${discount !== 0 && row("Discount", amount(-discount))}
            ${taxRows(account, invoice.total_taxes, invoice.currency)}
            ${fromBalance !== 0 && row("Applied balance", amount(fromBalance))}
            ${row(html`<b>Total</b>`, html`<b>${amount(invoice.amount_due)}</b>`)}
          </table>
        </section>
        ${payment === "requires_action" && challengeSection()}
        ${isPayable(invoice) && payment !== "processing" && html`<section><form method="post">${cardField}<button>Pay</button></form></section>`}`,
    };
  },
  /** The card pays this invoice only: it does not become anyone's default. */
  submit(account, id, form) {
    const invoice = account.invoices.get(id);
    if (!isPayable(invoice)) throw invalid("This invoice can no longer be paid.");
    const challenge = challengeIn(form);
    const waiting = challenge && !form.has("card") ? intentOf(account, invoice)?.payment_method : null;
    const method =
      account.paymentMethods.find(waiting) ??
      attachByNumber(account, form.get("card") ?? "", liveCustomer(account, invoice.customer).id);
    return pay(account, invoice, { method, challenge }) ?? `${account.baseUrl}/invoice/${id}`;
  },
});

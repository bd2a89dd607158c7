import { html } from "hono/html";
import { z } from "zod";
import { invalid } from "../api/errors";
import { between, parseParams } from "../api/params";
import { settleDebit } from "../billing/debits";
import { closeDispute, disputeOf, openDispute, refund } from "../billing/refunds";
import { money } from "./format";
import { hostedPage } from "./hosted-page";
import { row } from "./layout";

const request = z.object({
  action: z.enum(["succeed", "fail", "refund", "dispute", "won", "lost"]),
  amount: between(1, 99_999_999).optional(),
});

const button = (action: z.infer<typeof request>["action"], label: string) =>
  html`<form method="post"><button class="quiet" name="action" value="${action}">${label}</button></form>`;

/** Refunds, disputes or settles one payment, in place of Stripe's Dashboard and the customer's bank. */
export const paymentPage = hostedPage({
  show(account, id) {
    const charge = account.charges.get(id);
    const { amount, amount_refunded, currency } = charge;
    const dispute = disputeOf(account, charge);
    const left = amount - amount_refunded;
    const refundable = charge.paid && left > 0 && dispute?.is_charge_refundable !== false;
    return {
      title: charge.description ?? "Payment",
      body: html`
        <section>
          <table>
            ${row("Amount", money(amount, currency))} ${row("Status", charge.status)}
            ${row("Refunded", money(amount_refunded, currency))} ${dispute && row("Dispute", dispute.status)}
          </table>
          ${charge.status === "pending" && [button("succeed", "Let the debit succeed"), button("fail", "Let the debit fail")]}
          ${
            refundable &&
            html`<form method="post">
              <label for="amount">Amount to refund, in the currency's smallest unit</label>
              <input id="amount" name="amount" type="number" min="1" max="${left}" value="${left}" required>
              <button name="action" value="refund">Refund</button>
            </form>`
          }
          ${refundable && !dispute && button("dispute", "Dispute it, as the customer")}
          ${dispute?.status === "needs_response" && [button("won", "Win the dispute"), button("lost", "Lose the dispute")]}
        </section>`,
    };
  },
  submit(account, id, form) {
    const charge = account.charges.get(id);
    const { action, amount } = parseParams(request, Object.fromEntries(form));
    if (action === "refund") refund(account, charge, amount);
    else if (action === "dispute") openDispute(account, charge);
    else if (action === "succeed" || action === "fail") settleDebit(account, charge, action === "succeed");
    else {
      const dispute = account.disputes.find(disputeOf(account, charge)?.id);
      if (!dispute) throw invalid("This payment is not disputed.");
      closeDispute(account, dispute, action);
    }
    return `${account.baseUrl}/payment/${id}`;
  },
});

import { html } from "hono/html";
import { parseParams } from "../api/params";
import { changeSettings, type Settings, settingsForm, settingsOf } from "../settings";
import { hostedPage } from "./hosted-page";

const YES_OR_NO = ["true", "false"];

const FIELDS: [name: keyof Settings, label: string, choices?: string[]][] = [
  ["managedPayments", "Managed Payments is on by default", YES_OR_NO],
  ["meterLagSeconds", "Seconds until a meter event is counted"],
  ["upgradeBillsUsage", "An upgrade's invoice bills the usage so far", YES_OR_NO],
  ["phasesTakeArchivedPrices", "Archived prices that a phase takes", ["never", "current", "always"]],
  ["portalReplacesSubscriptionCard", "A card saved in the portal replaces the subscription's", YES_OR_NO],
  ["invoiceNowNeedsProrate", "Cancelling with invoice_now makes an invoice only with prorate", YES_OR_NO],
  ["stripeTax", "How far Stripe Tax is set up", ["registered", "unregistered", "pending"]],
  ["hasTermsUrl", "The account has a terms of service URL", YES_OR_NO],
  ["noAddressTurnsTaxOff", "A renewal with no address turns automatic tax off", YES_OR_NO],
  ["onceCouponCoversProration", "A one-time coupon is spent on a proration", YES_OR_NO],
  ["trialSpendsOnceCoupon", "A one-time coupon is spent on a trial's free invoice", YES_OR_NO],
];

function field(settings: Settings, [name, label, choices]: (typeof FIELDS)[number]) {
  const value = String(settings[name]);
  const option = (choice: string) => html`<option ${choice === value && "selected"}>${choice}</option>`;
  return html`<label for="${name}">${label}</label>
    ${
      choices
        ? html`<select id="${name}" name="${name}">${choices.map(option)}</select>`
        : html`<input id="${name}" name="${name}" type="number" min="0" value="${value}" required>`
    }`;
}

/** A form may send only the settings that it changes. */
export const settingsPage = hostedPage({
  show: (account, _, query) => ({
    title: "Settings",
    body: html`
      ${query.has("saved") && html`<p role="status">Your change was saved.</p>`}
      <section>
        <form method="post">${FIELDS.map((each) => field(settingsOf(account), each))}<button>Save</button></form>
      </section>`,
  }),
  submit(account, id, form) {
    changeSettings(account, parseParams(settingsForm, Object.fromEntries(form)));
    return `${account.baseUrl}/settings/${id}?saved`;
  },
});

import { html } from "hono/html";
import { HTTPException } from "hono/http-exception";
import Stripe from "stripe";
import { z } from "zod";
import { decimalsOf, formatMoney } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { currentCatalog } from "@/lib/entitlements/catalog";
import type { Services } from "../services";
import { code, note, section, status, table, time } from "./markup";

const SHOWN = 50;

export const newCode = z
  .strictObject({
    code: z.string().regex(/^[\w-]{1,40}$/, "Use up to 40 letters, digits, dashes and underscores."),
    percentOff: z.number().positive().max(100).optional(),
    amountOff: z.number().positive().max(999_999).optional(),
    duration: z.enum(["once", "repeating", "forever"]).default("once"),
    months: z.int().min(1).max(1200).optional(),
    limit: z.int().min(1).max(1_000_000).optional(),
    lastDay: z.iso.date().optional(),
  })
  .refine((each) => !each.percentOff !== !each.amountOff, "Give a percentage or an amount, not both.")
  .refine(
    (each) => (each.duration === "repeating") === Boolean(each.months),
    "Give months for a repeating discount, and only then.",
  );

const linkTo = ({ env }: Services, typed: string) =>
  `${env.APP_URL}/pricing?code=${encodeURIComponent(typed)}`;

/** Makes a coupon and a code for it, as Stripe's Dashboard does. `amountOff` is in whole units: 5 is $5. */
export async function createCode(services: Services, wanted: z.infer<typeof newCode>) {
  const { currency } = await currentCatalog();
  const { amountOff, lastDay } = wanted;
  try {
    const coupon = await stripe().coupons.create({
      name: wanted.code,
      duration: wanted.duration,
      duration_in_months: wanted.months,
      ...(amountOff
        ? { amount_off: Math.round(amountOff * 10 ** decimalsOf(currency)), currency }
        : { percent_off: wanted.percentOff }),
    });
    const { id } = await stripe().promotionCodes.create({
      code: wanted.code,
      promotion: { type: "coupon", coupon: coupon.id },
      max_redemptions: wanted.limit,
      expires_at: lastDay ? Date.parse(`${lastDay}T23:59:59Z`) / 1000 : undefined,
    });
    return { id, link: linkTo(services, wanted.code) };
  } catch (error) {
    if (!(error instanceof Stripe.errors.StripeInvalidRequestError)) throw error;
    throw new HTTPException(400, { message: error.message });
  }
}

const form = (currency: string) => html`<form class="row" data-post="/promotion-codes">
  <label>Code <input name="code" required></label>
  <label>Percent off <input name="percentOff" type="number" min="0" max="100" step="any"></label>
  <label>or ${currency.toUpperCase()} off <input name="amountOff" type="number" min="0" step="any"></label>
  <label>Lasts <select name="duration">
    <option value="once">one invoice</option>
    <option value="repeating">some months</option>
    <option value="forever">forever</option>
  </select></label>
  <label>Months <input name="months" type="number" min="1"></label>
  <label>Most uses <input name="limit" type="number" min="1"></label>
  <label>Last day <input name="lastDay" type="date"></label>
  <button>Make code</button>
</form>`;

export async function codesSection(services: Services) {
  if (!services.stripe) return section("Promotion codes", "full", note("Make them in Stripe's Dashboard."));
  const { currency, promotionCodes } = await currentCatalog();
  const rows = services.stripe
    .promotionCodes()
    .slice(0, SHOWN)
    .map(({ coupon, ...each }) => [
      code(each.code),
      coupon.currency ? formatMoney(coupon.amount_off ?? 0, coupon.currency) : `${coupon.percent_off}%`,
      coupon.duration_in_months ? `${coupon.duration_in_months} mo` : coupon.duration,
      [each.times_redeemed, each.max_redemptions].filter((count) => count !== null).join(" of "),
      each.expires_at ? time(each.expires_at * 1000) : "never",
      status(each.active ? "active" : "inactive"),
      html`<a href="${linkTo(services, each.code)}">/pricing?code=${each.code}</a>`,
    ]);
  return section(
    "Promotion codes",
    "full",
    table(["Code", "Off", "Lasts", "Used", "Expires", "Status", "Link"], rows),
    form(currency),
    !promotionCodes &&
      note(html`The app takes codes once ${code("pricing.config.ts")} has ${code("promotionCodes: true")}.`),
  );
}

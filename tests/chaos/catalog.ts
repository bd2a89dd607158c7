// The example catalog, with every way to pay turned on.
import { stripe } from "@/lib/clients/stripe";
import { examplePricing } from "../support/example";
import { ADDONS, CODES, MONTHS_PAID, MOST_ROLLED_OVER, PLANS } from "./terms";

export const pricing = examplePricing((draft) => {
  const { starter, enterprise } = draft.plans;
  const rollingOver = (limit: number) => ({ limit, rollover: { periods: 1, max: MOST_ROLLED_OVER } });
  const { price, calls, projects, seats } = PLANS.lifetime;
  starter.entitlements.api_calls = rollingOver(PLANS.starter.calls);
  enterprise.trial = { days: 7, card: false };
  draft.plans.lifetime = {
    name: "Lifetime",
    price: { once: price },
    entitlements: { ...starter.entitlements, projects, seats, api_calls: rollingOver(calls) },
  };
  const extra = ADDONS.extra_calls;
  draft.addons.extra_calls = {
    name: "Extra calls",
    price: { month: extra.price, year: extra.price * MONTHS_PAID.year },
    adds: { api_calls: extra.calls },
  };
  draft.promotionCodes = true;
});

export async function createCodes() {
  for (const [code, terms] of Object.entries(CODES)) {
    const { id } = await stripe().coupons.create(terms);
    await stripe().promotionCodes.create({ code, promotion: { type: "coupon", coupon: id } });
  }
}

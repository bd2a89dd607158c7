import { describeProblem } from "@/lib/billing/top-ups/wording";
import { formatDate, formatMoney } from "@/lib/catalog";
import { topUpCapped, topUpEnded, topUpFailed } from "@/lib/runtime/events";
import { template } from "./template";

const MANAGE = { action: "Manage automatic top-up", path: "/billing" };

const WHY_ENDED = {
  refunded: "One of your payments was refunded or disputed, so we will not charge for packs unasked.",
  subscription_ended: "Your subscription has ended, so we will not charge for packs unasked.",
  not_sold: "The pack that it bought is no longer sold, so nothing was charged.",
};

const who = (personal: boolean) => (personal ? "You" : "An owner");

export const TOP_UP_TEMPLATES = [
  template(topUpFailed, ({ capability, reason, stopped }, { name, personal }) => ({
    title: `${name(capability)}: automatic top-up ${stopped ? "has stopped" : "failed"}`,
    body: `${describeProblem(reason, stopped)} ${who(personal)} can also buy a pack on the billing page.`,
    ...MANAGE,
  })),
  template(topUpCapped, ({ capability, cap, paid, currency, resetsAt }, { name, personal }) => ({
    title: `${name(capability)}: automatic top-up ${paid > 0 ? "has reached its" : "needs a higher"} cap`,
    body:
      paid === 0
        ? `One pack, with any tax, costs more than your cap of ${formatMoney(cap, currency)}, so none can be bought. ${who(personal)} can raise the cap, or buy a pack, on the billing page.`
        : `Top-ups have cost ${formatMoney(paid, currency)} this month, and another would pass your cap of ${formatMoney(cap, currency)}. They resume on ${formatDate(resetsAt, "UTC", "long")} (UTC). ${who(personal)} can raise the cap, or buy a pack, before then.`,
    ...MANAGE,
  })),
  template(topUpEnded, ({ capability, reason }, { name, personal }) => ({
    title: `${name(capability)}: automatic top-up was turned off`,
    body: `${WHY_ENDED[reason]} ${who(personal)} can ${reason === "not_sold" ? "see what is on sale" : "turn it on again"} on the billing page.`,
    ...MANAGE,
  })),
];

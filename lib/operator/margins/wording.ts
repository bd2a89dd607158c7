import { type Catalog, formatMoney, formatNumber } from "@/lib/catalog";
import { describeUnitCost } from "@/lib/catalog/sales-copy";
import { costedMeters } from "./at-limit";

export type Figures = { earns: number; costs: number | null };

export const formatCosts = ({ costs }: Figures, currency: string) =>
  costs === null ? "No limit" : formatMoney(costs, currency);

/** "$18 (90%)" or "−$4". The share is rounded down, so that only a margin with no cost at all reads as 100%. */
export function formatMargin({ earns, costs }: Figures, currency: string): string {
  if (costs === null) return "Unknown";
  if (costs > earns) return `−${formatMoney(costs - earns, currency)}`;
  if (earns === 0) return formatMoney(0, currency);
  const share = Math.floor((100 * (earns - costs)) / earns) / 100;
  return `${formatMoney(earns - costs, currency)} (${formatNumber(share, { style: "percent" })})`;
}

export const losesMoney = ({ earns, costs }: Figures) => costs !== null && costs > earns;

export const whatIsLeftOut = ({ tax }: Catalog) =>
  tax?.behavior === "inclusive"
    ? "Your prices include tax. It is not taken off, and neither are Stripe's fees."
    : "Stripe's fees are not taken off.";

/** "You pay $0.40 per 1,000 credits." */
export function describeUnitCosts(catalog: Catalog): string {
  const costs = costedMeters(catalog).map((meter) => describeUnitCost(meter, catalog.currency));
  return `You pay ${costs.join(" and ")}.`;
}

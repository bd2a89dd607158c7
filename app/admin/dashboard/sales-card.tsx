import { BarList } from "@/components/charts/bar-list";
import { formatMoney, formatNumber } from "@/lib/catalog";
import { FigureCard } from "./figure-card";

type Sales = { key: string; name: string; currency: string; orgs: number; amount: number };
type Props = { title: string; label: string; how: string; empty: string; sales: Sales[] };

/** Money by plan. Customers keep the currency that they bought in, and two currencies do not add up. */
export function SalesCard({ label, sales, ...card }: Props) {
  const totals = new Map<string, number>();
  for (const { currency, amount } of sales) totals.set(currency, (totals.get(currency) ?? 0) + amount);
  return (
    <FigureCard
      {...card}
      headline={[...totals].map(([currency, sum]) => formatMoney(sum, currency)).join(" + ")}
    >
      <BarList
        label={label}
        items={sales.map(({ key, name, currency, orgs, amount }) => ({
          key: `${key} ${currency}`,
          name,
          figure: formatMoney(amount, currency),
          note: `${formatNumber(orgs)} ${orgs === 1 ? "org" : "orgs"}`,
          share: amount / (totals.get(currency) || 1),
        }))}
      />
    </FigureCard>
  );
}

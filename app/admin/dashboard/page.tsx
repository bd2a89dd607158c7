import { BarList } from "@/components/charts/bar-list";
import { DailyChart } from "@/components/charts/daily-chart";
import { PercentileChart } from "@/components/charts/percentile-chart";
import { PageHeader } from "@/components/ui/page-header";
import { findCapability, formatNumber } from "@/lib/catalog";
import { currentCatalog, requireOperator } from "@/lib/entitlements";
import { FIGURE_DAYS, type Figures, readFigures } from "@/lib/operator/figures";
import { PendingMoves } from "../versions/pending-moves";
import { FigureCard } from "./figure-card";
import { SalesCard } from "./sales-card";

export const metadata = { title: "Dashboard" };

const number = (value: number) => formatNumber(value, { maximumFractionDigits: 2 });
const percent = (share: number) => formatNumber(share, { style: "percent", maximumSignificantDigits: 3 });
const formatPercentiles = ({ total }: Figures["latency"], unit: string) =>
  total && `p50 ${number(total.p50)} ${unit} · p99 ${number(total.p99)} ${unit}`;

export default async function DashboardPage() {
  await requireOperator();
  const [figures, catalog] = await Promise.all([readFigures(), currentCatalog()]);
  const { latency, access, refusals, conversions, revenue, lifetime, drift } = figures;
  const drifts = drift.reduce((sum, { total }) => sum + total, 0);

  const shares = ({ capabilities }: Figures["refusals"]) =>
    capabilities.map(({ capability, part, whole, rate }) => ({
      key: capability,
      name: findCapability(catalog, capability)?.name ?? capability,
      figure: percent(rate),
      note: `${number(part)} of ${number(whole)}`,
      share: rate,
    }));

  return (
    <>
      <PageHeader title={metadata.title}>
        The last {FIGURE_DAYS} days, by UTC day. Revenue is as of now.
      </PageHeader>
      <PendingMoves />
      <div className="grid grid-cols-1 gap-4 xl:grid-cols-2">
        <FigureCard
          title="Check latency"
          how="How long can(), consume() and the guards take. Each percentile is the upper bound of its histogram bucket."
          headline={formatPercentiles(latency, "ms")}
          empty="No check has been made."
        >
          <PercentileChart label="Check latency" unit="ms" days={latency.days} />
        </FigureCard>
        <FigureCard
          title="From payment to access"
          how="From the time on Stripe's invoice.paid event to the grant of a dearer plan. Renewals are left out."
          headline={formatPercentiles(access, "s")}
          empty="Nobody has paid for a dearer plan."
        >
          <PercentileChart label="Time from payment to access" unit="s" days={access.days} />
        </FigureCard>
        <FigureCard
          title="Refusal rate"
          how="Refused checks out of all checks of each capability. Counts that Postgres enforces have no rate, but their refusals are logged."
          headline={refusals.total && percent(refusals.total.rate)}
          empty="No check has been allowed or refused."
        >
          <BarList label="Refusal rate by capability" items={shares(refusals)} />
        </FigureCard>
        <FigureCard
          title="From a refusal to an upgrade"
          how="Of the orgs that were refused, those that within 7 days started a plan, trial or add-on with more of what was refused."
          headline={conversions.total && percent(conversions.total.rate)}
          empty="No org has been refused."
        >
          <BarList label="Conversion by capability" items={shares(conversions)} />
        </FigureCard>
        <SalesCard
          title="Monthly revenue"
          label="Revenue by plan"
          how="The prices of the plans and add-ons in force, less their discounts, with a twelfth of a yearly one. Without trials and lifetime plans. Tax counts only where a price includes it."
          empty="Nobody has a subscription."
          sales={revenue.map((each) => ({ ...each, amount: each.monthly }))}
        />
        {lifetime.length > 0 && (
          <SalesCard
            title="Lifetime sales"
            label="Lifetime sales by plan"
            how="What was paid for lifetime plans, less tax and refunds."
            empty="None was sold."
            sales={lifetime}
          />
        )}
        <FigureCard
          title="Drift found"
          how="Differences that reconciliation found between Stripe, Postgres and Redis, repaired or not."
          headline={drifts > 0 ? number(drifts) : undefined}
          empty="Reconciliation has found no difference."
        >
          <DailyChart label="Drift" days={drift} />
        </FigureCard>
      </div>
    </>
  );
}

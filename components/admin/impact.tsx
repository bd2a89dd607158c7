import { Card } from "@/components/ui/card";
import type { Catalog } from "@/lib/catalog";
import type { Impact } from "@/lib/operator/impact";
import { countOrgs, formatRevenueChange, impactGroups } from "@/lib/operator/impact/catalog";
import { ImpactOrgs } from "./impact-orgs";

/** The most orgs of one group that go to the browser. The totals count them all. */
const MAX_LISTED = 1_000;

export function ImpactReport({ impact, catalog }: { impact: Impact; catalog: Catalog }) {
  const groups = impactGroups(impact, catalog);
  const totals = [
    ...groups.map(({ title, orgs }) => [title, countOrgs(orgs.length)]),
    ["Monthly revenue", formatRevenueChange(impact)],
  ];
  return (
    <div className="@container space-y-4">
      <Card aria-label="Impact">
        <dl className="grid @xl:grid-cols-4 grid-cols-2 gap-4 p-5">
          {totals.map(([label, total]) => (
            <div key={label}>
              <dt className="text-sm text-subtle">{label}</dt>
              <dd className="font-semibold text-xl tabular-nums">{total}</dd>
            </div>
          ))}
        </dl>
      </Card>
      {groups
        .filter(({ orgs }) => orgs.length > 0)
        .map(({ title, orgs }) => (
          <ImpactOrgs key={title} title={title} orgs={orgs.slice(0, MAX_LISTED)} total={orgs.length} />
        ))}
    </div>
  );
}

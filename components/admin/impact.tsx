import { Card } from "@/components/ui/card";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { type Catalog, formatNumber } from "@/lib/catalog";
import type { Impact } from "@/lib/operator/impact";
import { countOrgs, formatRevenueChange, impactGroups } from "@/lib/operator/impact/catalog";
import { ImpactOrgs } from "./impact-orgs";

/** The most orgs of one group that go to the browser at once. The totals count them all. */
const SENT = 1_000;

/** `name` tells its lists from those of another report on the same page. */
type Props = { impact: Impact; catalog: Catalog; query: Query; name?: string };

export function ImpactReport({ impact, catalog, query, name = "orgs" }: Props) {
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
      {groups.map(({ title, orgs }, index) => {
        if (orgs.length === 0) return null;
        const list = `${name}${index + 1}`;
        const skipped = (pageNumber(query, list) - 1) * SENT;
        const sent = orgs.slice(skipped, skipped + SENT);
        return (
          <ImpactOrgs
            key={`${title} ${skipped}`}
            title={title}
            orgs={sent}
            skipped={skipped}
            total={orgs.length}
          >
            <Pages query={query} name={list} more={orgs.length > skipped + SENT} of={formatNumber(SENT)} />
          </ImpactOrgs>
        );
      })}
    </div>
  );
}

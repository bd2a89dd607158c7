import { type Catalog, formatAmount, formatMoney, formatNumber, formatValue } from "@/lib/catalog";
import type { Impact } from ".";
import type { Change, OrgImpact } from "./orgs";

export type ImpactGroup = { title: string; orgs: { orgId: string; name: string; lines: string[] }[] };

/** An impact in words, for the console and the command line. An org that gains and loses is in both groups. */
export function impactGroups({ orgs }: Impact, { capabilities }: Catalog): ImpactGroup[] {
  function changed({ capability: key, before, after }: Change) {
    const of = capabilities[key];
    return of ? `${of.name}: ${formatValue(of, before)} → ${formatValue(of, after)}` : key;
  }
  function over({ capability: key, used, limit }: OrgImpact["over"][number]) {
    const of = capabilities[key];
    return of ? `${of.name}: ${formatAmount(of, used)} of ${formatAmount(of, limit)}` : key;
  }
  const group = (title: string, linesOf: (org: OrgImpact) => string[]) => ({
    title,
    orgs: orgs
      .map((org) => ({ orgId: org.orgId, name: org.name, lines: linesOf(org) }))
      .filter(({ lines }) => lines.length > 0),
  });
  return [
    group("Over a limit", (org) => org.over.map(over)),
    group("Lose", (org) => org.losses.map(changed)),
    group("Gain", (org) => org.gains.map(changed)),
  ];
}

export function formatRevenueChange({ monthlyRevenueChange: change, currency }: Impact): string {
  if (change === 0) return "No change";
  return `${change > 0 ? "+" : "−"}${formatMoney(Math.abs(change), currency)}`;
}

export const countOrgs = (count: number) => `${formatNumber(count)} ${count === 1 ? "org" : "orgs"}`;

import { isDeepStrictEqual } from "node:util";
import { rates } from "@/lib/billing/overage/item";
import type { Catalog, Terms } from "@/lib/catalog";
import { withNewCapabilities } from "@/lib/entitlements/new-capabilities";
import type { Draft } from "../catalog/draft";
import { subscribedVersions } from "../versions";
import { lifetimeVersions } from "../versions/lifetime";
import { type Margin, marginsOfTerms, marginsOnSale } from "./at-limit";

/** `was` is the same line of the live catalog, if a draft changes its figures, with only the notes that differ. */
export type ComparedMargin = Margin & { was?: Margin };

/** The margins of what is on sale, then those of the versions that orgs hold, where they differ. */
export async function marginsAtLimit(catalog: Catalog): Promise<Margin[]> {
  const onSale = marginsOnSale(catalog);
  if (onSale.length === 0) return [];
  const held = (await heldTerms(catalog)).flatMap((terms) =>
    marginsOfTerms(catalog, terms)
      .filter((line) => !onSale.some((each) => each.key === line.key && sameFigures(each, line)))
      .map((line) => ({ ...line, key: `${line.key}.${terms.number}` })),
  );
  return [...onSale, ...held];
}

/** The same for a draft, at the draft's own unit costs. */
export async function marginsOfDraft({ catalog, latest }: Draft): Promise<ComparedMargin[]> {
  if (!latest) return marginsOnSale(catalog);
  const live = latest.catalog.currency === catalog.currency ? marginsOnSale(latest.catalog) : [];
  return (await marginsAtLimit(catalog)).map((line) => {
    const was = live.find(({ key }) => key === line.key);
    if (!was || (was.earns === line.earns && was.costs === line.costs)) return line;
    return { ...line, was: { ...was, notes: was.notes.filter((note) => !line.notes.includes(note)) } };
  });
}

const sameFigures = (a: Margin, b: Margin) =>
  isDeepStrictEqual([a.earns, a.costs, a.notes], [b.earns, b.costs, b.notes]);

async function heldTerms(catalog: Catalog): Promise<(Terms & { number: number })[]> {
  const [subscribed, lifetime] = await Promise.all([subscribedVersions(), lifetimeVersions()]);
  const versions = [
    ...subscribed.map(({ monthly_price, yearly_price, per_seat, overage, ...version }) => ({
      ...version,
      kind: version.kind === "addon" ? ("addon" as const) : ("plan" as const),
      price: { month: monthly_price, year: yearly_price ?? undefined },
      perSeat: per_seat,
      overage: rates.parse(overage),
    })),
    ...lifetime.map((version) => ({
      ...version,
      kind: "plan" as const,
      price: { month: 0, once: version.once_price },
    })),
  ];
  const comparable = versions.filter(({ currency }) => currency === catalog.currency);
  return (await withNewCapabilities(comparable)).map((version) => ({
    ...version,
    name: `${version.name} v${version.number}`,
    // A meter that a draft adds reaches those who have already bought the plan.
    entitlements: { ...catalog.plans[version.key]?.entitlements, ...version.entitlements },
  }));
}

import { formatMoney } from "@/lib/catalog";
import type { Draft } from "@/lib/operator/catalog/draft";
import { countOrgs } from "@/lib/operator/impact/catalog";
import { marginsOfDraft } from "@/lib/operator/margins";
import { marginsAtRealUsage, USAGE_DAYS } from "@/lib/operator/margins/real-usage";
import { describeUnitCosts, type Figures, formatMargin, whatIsLeftOut } from "@/lib/operator/margins/wording";

const MAX_LISTED = 20;

/** The margins at the draft's unit costs. Empty if it has none. */
export async function listMargins(draft: Draft): Promise<string[]> {
  const { catalog, latest } = draft;
  const { currency } = catalog;
  const margins = await marginsOfDraft(draft);
  if (margins.length === 0) return [];
  const describe = ({ earns, costs }: Figures) =>
    costs === null
      ? `earns ${formatMoney(earns, currency)}`
      : `earns ${formatMoney(earns, currency)}, costs ${formatMoney(costs, currency)}, margin ${formatMargin({ earns, costs }, currency)}`;

  const atLimit = [
    "",
    `${describeUnitCosts(catalog)} ${whatIsLeftOut(catalog)}`,
    "Margins at the limit, with plans and add-ons for a month:",
    ...margins.map(({ name, notes, was, ...figures }) =>
      [
        `  ${name}: ${describe(figures)}.`,
        ...notes,
        ...(was ? [`Before: ${describe(was)}.`, ...was.notes] : []),
      ].join(" "),
    ),
  ];
  // What orgs have paid cannot be compared with costs in another currency.
  if (latest?.catalog.currency !== currency) return atLimit;

  const { plans, losers } = await marginsAtRealUsage(catalog, { worst: MAX_LISTED });
  const losing = plans.reduce((sum, each) => sum + each.losing, 0);
  return [
    ...atLimit,
    "",
    `Margins at real usage, over the last ${USAGE_DAYS} days:`,
    ...plans.map((plan) => `  ${plan.name}, ${countOrgs(plan.orgs)}: ${describe(plan)}.`),
    "",
    `Losing money: ${countOrgs(losing)}`,
    // Names are quoted, so that none can pass for a line of the report.
    ...losers.map((org) => `  ${org.orgId} ${JSON.stringify(org.name)} (${org.planName}): ${describe(org)}.`),
    ...(losing > losers.length ? [`  and ${losing - losers.length} more, at /admin/margins`] : []),
  ];
}

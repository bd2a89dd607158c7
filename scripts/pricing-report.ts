import { type Catalog, type Difference, describeDifference } from "@/lib/catalog";
import type { Impact } from "@/lib/operator/impact";
import { countOrgs, formatRevenueChange, impactGroups } from "@/lib/operator/impact/catalog";
import { describePendingMove, pendingMoves } from "@/lib/operator/moves/pending";
import { grandfatheredVersions } from "@/lib/operator/versions/changes";

const MAX_LISTED = 20;

export function listDifferences(heading: string, differences: Difference[]): string[] {
  return differences.length === 0
    ? []
    : [heading, ...differences.map((each) => `  ${describeDifference(each)}`)];
}

type Blockers = { undone: Difference[]; redefined: Difference[]; currencyConflict?: string };

export function listBlockers({ undone, redefined, currencyConflict }: Blockers): string[] {
  return [
    ...(currencyConflict ? [currencyConflict] : []),
    ...listDifferences(
      "This would undo edits made in the console. Copy them into the file, or push with --force:",
      undone,
    ),
    ...listDifferences(
      "This changes what subscribers bought, because all versions share a capability's definition. It needs --force:",
      redefined.filter(({ breaksAction }) => !breaksAction),
    ),
    ...listDifferences(
      "Removing an action, or changing it between a flat cost and one by tokens, can break deployed code that names it. It needs --redefine:",
      redefined.filter(({ breaksAction }) => breaksAction),
    ),
  ];
}

/** Every org that would be over is named. Names are quoted, so that none can pass for a line of the report. */
export function listImpact(heading: string, impact: Impact, catalog: Catalog): string[] {
  const groups = impactGroups(impact, catalog).flatMap(({ title, orgs }, index) => {
    const listed = index === 0 ? orgs : orgs.slice(0, MAX_LISTED);
    return [
      `  ${title}: ${orgs.length}`,
      ...listed.map(({ orgId, name, lines }) => `    ${orgId} ${JSON.stringify(name)}: ${lines.join("; ")}`),
      ...(listed.length < orgs.length ? [`    and ${orgs.length - listed.length} more`] : []),
    ];
  });
  return ["", heading, `  Monthly revenue: ${formatRevenueChange(impact)}`, ...groups];
}

/** Lists the old versions that still have subscribers, each with how it differs and its page in the console. */
export async function listGrandfathered(catalog: Catalog): Promise<string[]> {
  const versions = (await grandfatheredVersions(catalog)).flatMap(({ id, name, number, orgs, kept }) => [
    `  ${name} v${number}, ${countOrgs(orgs)}. Move them in the console, at /admin/versions/${id}`,
    ...kept.map((line) => `    ${line}`),
  ]);
  return versions.length === 0 ? [] : ["", "These subscribers keep what they bought:", ...versions];
}

export async function listPendingMoves(): Promise<string[]> {
  const moves = (await pendingMoves()).map((move) => `  Move ${move.id}: ${describePendingMove(move)}`);
  const heading =
    "Pending moves go ahead whatever is published. To stop one: npm run pricing -- call-off <move>";
  return moves.length === 0 ? [] : ["", heading, ...moves];
}

import { BarList } from "@/components/charts/bar-list";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { formatAmount, formatNumber, type Meter, type MeterKey } from "@/lib/catalog";
import { actionName } from "@/lib/catalog/sales-copy";
import { hasRole, type Member, settings } from "@/lib/entitlements";
import { currentPeriod, type Share, spenderName, usageBreakdown } from "@/lib/orgs/spenders";

type Props = { member: Member; meterKey: MeterKey; meter: Meter; used: number };
type Line = { name: string; used: number };

const sum = (lines: { used: number }[]) => lines.reduce((total, { used }) => total + used, 0);

/** This period's usage of a meter by member, by key and by action. A plain member sees no other person's share. */
export async function Breakdown({ member: { org, user, role }, meterKey, meter, used }: Props) {
  const shares = await usageBreakdown(await currentPeriod(org.id, meterKey), user.id);
  const by = (dimension: string) => shares.filter((share) => share.dimension === dimension);
  const total = sum(by("action"));
  const seesAll = hasRole(role, "admin");
  const lists = Object.entries({
    "By member": org.personal
      ? []
      : seesAll
        ? linesOf(by("member"), "Not by a member")
        : ownLines(by("member"), user.id),
    "By API key": seesAll && settings().api ? linesOf(by("key"), "Without a key") : [],
    "By action": linesOf(by("action"), "Other usage"),
  }).filter(([, lines]) => lines.length > 0);
  if (lists.length === 0) return null;

  const title = `${meter.name} in this period`;
  return (
    <Card aria-label={title}>
      <CardHeader title={title}>
        Each list adds up to {formatAmount(meter, total)}.
        {used > total && ` Another ${formatAmount(meter, used - total)} is for work in progress.`}
      </CardHeader>
      <CardBody className="grid grid-cols-1 gap-8 lg:auto-cols-fr lg:grid-flow-col lg:grid-cols-none">
        {lists.map(([label, lines]) => (
          <div key={label} className="min-w-0 space-y-3">
            <h3 className="font-medium text-sm text-subtle">{label}</h3>
            <BarList
              label={label}
              items={lines.map(({ name, used }, index) => ({
                key: String(index),
                name,
                figure: formatAmount(meter, used),
                note: formatNumber(used / total, { style: "percent" }),
                share: used / total,
              }))}
            />
          </div>
        ))}
      </CardBody>
    </Card>
  );
}

/** Empty if all of the usage would be on the line for `nobody`. */
function linesOf(shares: Share[], nobody: string): Line[] {
  if (!shares.some(({ id }) => id)) return [];
  return shares.map((share) => {
    const { dimension, id, merged, used } = share;
    if (!id) return { name: merged > 0 ? `${formatNumber(merged)} more` : nobody, used };
    return { name: dimension === "action" ? actionName(id) : spenderName(dimension, share), used };
  });
}

function ownLines(shares: Share[], userId: string): Line[] {
  if (!shares.some(({ id }) => id)) return [];
  const own = sum(shares.filter(({ id }) => id === userId));
  return [
    { name: "You", used: own },
    { name: "All other usage", used: sum(shares) - own },
  ];
}

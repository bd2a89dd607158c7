import { Badge } from "@/components/ui/badge";
import { Card, CardHeader } from "@/components/ui/card";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { formatAmount, formatNumber } from "@/lib/catalog";
import { currentCatalog } from "@/lib/entitlements";
import { budgetsOf } from "@/lib/operator/customers/budgets";

const MAX_LISTED = 50;

export async function Budgets({ orgId }: { orgId: string }) {
  const budgets = await budgetsOf(orgId, await currentCatalog());
  if (budgets.length === 0) return null;
  return (
    <Card aria-label="Budgets">
      <CardHeader title="Budgets">
        The org's admins set these. Whoever has spent theirs is refused with <code>budget_reached</code>,
        whatever the org has left.
        {budgets.length > MAX_LISTED &&
          ` These are the ${MAX_LISTED} of ${formatNumber(budgets.length)} with the least left.`}
      </CardHeader>
      <Table label="Budgets">
        <thead>
          <tr>
            {["Who", "Meter", "Budget", "Used", "Left"].map((title) => (
              <HeadCell key={title}>{title}</HeadCell>
            ))}
          </tr>
        </thead>
        <tbody className="whitespace-nowrap tabular-nums">
          {budgets.slice(0, MAX_LISTED).map(({ key, name, meter, limit, isDefault, used, left }) => (
            <tr key={key}>
              <Cell>{name}</Cell>
              <Cell>{meter.name}</Cell>
              <Cell>
                {formatAmount(meter, limit)} {isDefault && <Badge>Default</Badge>}
              </Cell>
              <Cell>{formatAmount(meter, used)}</Cell>
              <Cell>{formatAmount(meter, left)}</Cell>
            </tr>
          ))}
        </tbody>
      </Table>
    </Card>
  );
}

import { Badge } from "@/components/ui/badge";
import { Card, CardHeader } from "@/components/ui/card";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { formatAmount } from "@/lib/catalog";
import { pageOf } from "@/lib/clients/paging";
import { currentCatalog } from "@/lib/entitlements";
import { budgetsOf } from "@/lib/operator/customers/budgets";

export async function Budgets({ orgId, query }: { orgId: string; query: Query }) {
  const budgets = await budgetsOf(orgId, await currentCatalog());
  if (budgets.length === 0) return null;
  const { items, more } = pageOf(budgets, pageNumber(query, "budgets"));
  return (
    <Card aria-label="Budgets">
      <CardHeader title="Budgets">
        The org's admins set these. Whoever has spent theirs is refused with <code>budget_reached</code>,
        whatever the org has left. Those with the least left come first.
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
          {items.map(({ key, name, meter, limit, isDefault, used, left }) => (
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
      <Pages query={query} name="budgets" more={more} />
    </Card>
  );
}

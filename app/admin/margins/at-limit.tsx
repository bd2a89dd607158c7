import { Card, CardHeader } from "@/components/ui/card";
import { Cell, Table } from "@/components/ui/table";
import type { Catalog } from "@/lib/catalog";
import type { ComparedMargin } from "@/lib/operator/margins";
import { FigureCells, FiguresHead } from "./figures";

export function AtLimit({ margins, catalog }: { margins: ComparedMargin[]; catalog: Catalog }) {
  return (
    <Card>
      <CardHeader title="Margins at the limit">
        One org that pays the list price and uses all that it bought. Plans and add-ons are for a month.
      </CardHeader>
      <Table label="Margins at the limit">
        <FiguresHead text={["What is sold"]} />
        <tbody>
          {margins.map(({ key, name, notes, was, ...figures }) => (
            <tr key={key}>
              <Cell className="min-w-48">
                <p className="font-medium">{name}</p>
                <p className="text-subtle">{notes.join(" ")}</p>
                {was && was.notes.length > 0 && <p className="text-subtle">Before: {was.notes.join(" ")}</p>}
              </Cell>
              <FigureCells figures={figures} was={was} currency={catalog.currency} />
            </tr>
          ))}
        </tbody>
      </Table>
    </Card>
  );
}

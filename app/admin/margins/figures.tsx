import { cn } from "@/components/ui/cn";
import { Cell, HeadCell } from "@/components/ui/table";
import { formatMoney } from "@/lib/catalog";
import { type Figures, formatCosts, formatMargin, losesMoney } from "@/lib/operator/margins/wording";

export const NUMBER = "whitespace-nowrap text-right tabular-nums";

/** The head of a table whose rows end in `FigureCells`. */
export function FiguresHead({ text, numbers = [] }: { text: string[]; numbers?: string[] }) {
  return (
    <thead>
      <tr>
        {[...text, ...numbers, "Earns", "Costs", "Margin"].map((title) => (
          <HeadCell key={title} className={cn(!text.includes(title) && NUMBER)}>
            {title}
          </HeadCell>
        ))}
      </tr>
    </thead>
  );
}

export function FigureCells({
  figures,
  was,
  currency,
}: {
  figures: Figures;
  was?: Figures;
  currency: string;
}) {
  return (
    <>
      <Cell className={NUMBER}>{formatMoney(figures.earns, currency)}</Cell>
      <Cell className={NUMBER}>{formatCosts(figures, currency)}</Cell>
      <Cell className={NUMBER}>
        <p className={cn("font-medium", losesMoney(figures) && "text-danger")}>
          {formatMargin(figures, currency)}
        </p>
        {was && <p className="text-subtle">Was {formatMargin(was, currency)}</p>}
      </Cell>
    </>
  );
}

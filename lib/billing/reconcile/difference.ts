import { z } from "zod";

/**
 * A grant that the org has and Stripe does not justify (`extra`), or the reverse. A null `from` means now, and a null
 * `to` means no end.
 */
export const difference = z.object({
  extra: z.boolean(),
  name: z.string(),
  quantity: z.number(),
  price: z.number(),
  from: z.number().nullable(),
  to: z.number().nullable(),
});
type Difference = z.infer<typeof difference>;

/**
 * Whether the org has too much access or too little. It compares the price of what the org has with the price of what
 * Stripe justifies, at the first moment when the two differ.
 */
export function directionOf(differences: Difference[]): "too_much" | "too_little" {
  const moments = differences.flatMap(({ from, to }) => [from ?? 0, to ?? 0]).sort((a, b) => a - b);
  for (const at of moments) {
    const surplus = differences
      .filter(({ from, to }) => (from ?? 0) <= at && (to === null || at < to))
      .reduce((sum, { extra, price, quantity }) => sum + (extra ? 1 : -1) * price * quantity, 0);
    if (surplus !== 0) return surplus > 0 ? "too_much" : "too_little";
  }
  return differences.some(({ extra }) => extra) ? "too_much" : "too_little";
}

function named({ name, quantity, from, to }: Difference) {
  const time = (word: string, at: number | null) => (at ? ` ${word} ${new Date(at).toISOString()}` : "");
  return `${quantity > 1 ? `${quantity} × ` : ""}${name}${time("from", from)}${time("until", to)}`;
}

export function describeDifferences(differences: Difference[]): string {
  const side = (held: boolean) =>
    differences
      .filter(({ extra }) => extra === held)
      .map(named)
      .join(" and ");
  const [extra, missing] = [side(true), side(false)];
  if (extra && missing) return `It had ${extra} where Stripe backs ${missing}.`;
  return extra ? `It had ${extra}, which Stripe does not back.` : `It lacked ${missing}, which Stripe backs.`;
}

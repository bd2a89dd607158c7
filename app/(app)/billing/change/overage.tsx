import { Notice } from "@/components/ui/notice";
import { type Quote, readOverageImpact } from "@/lib/billing";
import { formatMoney, withTaxNote } from "@/lib/catalog";

/** Says whether the change ends pay-as-you-go, and when the usage so far will be charged. */
export async function Overage({ quote }: { quote: Quote }) {
  const { orgId, held, tax } = quote.live;
  const meters = await readOverageImpact(orgId, quote);
  return meters
    .filter(({ charge, ends }) => charge > 0 || ends)
    .map(({ key, name, charge, ends }) => (
      <Notice key={key} title={`Pay as you go: ${name}`}>
        {ends && "Pay-as-you-go ends when this applies. "}
        {charge > 0 &&
          `This month's usage comes to ${withTaxNote(formatMoney(charge, held.plan.currency), tax)} so far, and is still charged: ${whenCharged(quote)}`}
      </Notice>
    ));
}

function whenCharged({ change, live }: Quote) {
  if (change.when === "now") return "what is not in today's amount goes on a later invoice.";
  if (!live.hasPaidTime) return "it goes on a last invoice today.";
  return "it is invoiced when the month ends, with any more that you use.";
}

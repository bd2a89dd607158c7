import { Badge } from "@/components/ui/badge";
import { Card, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { INVOICES_SHOWN, recentInvoices } from "@/lib/billing";
import { withdrawnPayments } from "@/lib/billing/packs/list";
import { recentPurchases } from "@/lib/billing/purchases";
import { formatMoney } from "@/lib/catalog";
import type { Org } from "@/lib/entitlements";

/** Invoices and packs together, newest first. Null if Stripe cannot say. */
async function invoicesAndPacks(orgId: string) {
  const [invoices, purchases] = await Promise.all([recentInvoices(orgId), recentPurchases(orgId)]);
  if (!invoices || !purchases) return null;
  const packs = purchases
    .filter(({ pack, invoiceId }) => pack && !invoiceId)
    .map((each) => ({ ...each, number: each.pack }));
  // Stripe still calls the invoice of a refunded purchase paid.
  const ids = invoices.map(({ id }) => id);
  const refunded = [
    ...purchases.filter(({ status }) => status === "refunded").map(({ invoiceId }) => invoiceId),
    ...(await withdrawnPayments(orgId, ids)),
  ];
  const invoiced = invoices.map((each) =>
    refunded.includes(each.id) ? { ...each, status: "refunded" } : each,
  );
  return [...invoiced, ...packs]
    .sort((a, b) => b.issuedAt.getTime() - a.issuedAt.getTime())
    .slice(0, INVOICES_SHOWN);
}

export async function Invoices({ org }: { org: Org }) {
  const invoices = await invoicesAndPacks(org.id);
  if (!invoices?.length) {
    return (
      <Card aria-label="Invoices" className="pb-5">
        <CardHeader title="Invoices">
          {invoices ? "There are none yet." : "They cannot be shown right now. Your plan is not affected."}
        </CardHeader>
      </Card>
    );
  }
  return (
    <Card aria-label="Invoices">
      <CardHeader title="Invoices">
        The last {INVOICES_SHOWN} invoices and pack purchases. Older invoices are under Manage billing.
      </CardHeader>
      <Table label="Recent invoices">
        <thead>
          <tr>
            {["Invoice", "Date", "Amount", "Status"].map((title) => (
              <HeadCell key={title}>{title}</HeadCell>
            ))}
          </tr>
        </thead>
        <tbody>
          {invoices.map(({ id, number, url, issuedAt, total, currency, status }) => (
            <tr key={id}>
              <Cell className="whitespace-nowrap">
                {url ? (
                  <a href={url} className="font-medium text-accent hover:underline">
                    {number}
                  </a>
                ) : (
                  number
                )}
              </Cell>
              <Cell>
                <LocalTime at={issuedAt} timeZone={org.timeZone} />
              </Cell>
              <Cell className="tabular-nums">{formatMoney(total, currency)}</Cell>
              <Cell className="capitalize">
                <Badge tone={status === "open" ? "accent" : "neutral"}>{status}</Badge>
              </Cell>
            </tr>
          ))}
        </tbody>
      </Table>
    </Card>
  );
}

import { Badge } from "@/components/ui/badge";
import { Card, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { listInvoices } from "@/lib/billing/invoices";
import { withdrawnPayments } from "@/lib/billing/packs/list";
import { hasOnlyReceipt, recentPurchases } from "@/lib/billing/purchases";
import { formatMoney } from "@/lib/catalog";
import { PER_PAGE, pageOf } from "@/lib/clients/paging";
import type { Org } from "@/lib/entitlements";

/** A page of invoices and packs together, newest first. Null if Stripe cannot say. */
async function invoicesAndPacks(orgId: string, page: number) {
  // Stripe's lists have no offset, so both are read from the start.
  const most = page * PER_PAGE + 1;
  const [invoices, purchases] = await Promise.all([
    listInvoices(orgId, most),
    // A purchase that has an invoice takes a row too.
    recentPurchases(orgId, most, (each) => hasOnlyReceipt(each) || Boolean(each.invoiceId)),
  ]);
  if (!invoices || !purchases) return null;
  // By the times that Stripe sorts each list by, or a row could fall between two pages.
  const merged = [
    ...invoices.map((each) => ({ ...each, openedAt: each.issuedAt })),
    ...purchases.filter(hasOnlyReceipt).map((each) => ({ ...each, number: each.pack })),
  ].sort((a, b) => b.openedAt.getTime() - a.openedAt.getTime());
  const { items, more } = pageOf(merged, page);
  // Stripe still calls the invoice of a refunded purchase paid.
  const ids = items.map(({ id }) => id);
  const refunded = [
    ...purchases.filter(({ status }) => status === "refunded").map(({ invoiceId }) => invoiceId),
    ...(await withdrawnPayments(orgId, ids)),
  ];
  return {
    more,
    items: items.map((each) => (refunded.includes(each.id) ? { ...each, status: "refunded" } : each)),
  };
}

export async function Invoices({ org, query }: { org: Org; query: Query }) {
  const page = pageNumber(query, "invoices");
  const invoices = await invoicesAndPacks(org.id, page);
  if (!invoices || (invoices.items.length === 0 && page === 1)) {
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
      <CardHeader title="Invoices">Invoices and pack purchases, newest first.</CardHeader>
      <Table label="Recent invoices">
        <thead>
          <tr>
            {["Invoice", "Date", "Amount", "Status"].map((title) => (
              <HeadCell key={title}>{title}</HeadCell>
            ))}
          </tr>
        </thead>
        <tbody>
          {invoices.items.map(({ id, number, url, issuedAt, total, currency, status }) => (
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
      <Pages query={query} name="invoices" more={invoices.more} />
    </Card>
  );
}

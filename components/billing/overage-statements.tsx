import { Bar } from "@/components/ui/bar";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { Notice } from "@/components/ui/notice";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { currentSubscription } from "@/lib/billing";
import { type Statement, statementsPage } from "@/lib/billing/overage/statement";
import { type Catalog, findCapability, formatAmount, formatMoney, formatRate } from "@/lib/catalog";
import { db } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements";
import { isNearLimit, WARN_PERCENT } from "@/lib/entitlements/warning";

type Props = {
  orgId: string;
  timeZone: string;
  query: Query;
  /** Where a statement's CSV is, for a reader who may have it. */
  csvPath?: (id: number) => string;
};

/** The charge so far, and each period with its rows. Nothing for an org that has never had pay-as-you-go. */
export async function OverageStatements({ orgId, timeZone, query, csvPath }: Props) {
  const page = pageNumber(query, "statements");
  const [{ items: statements, more }, catalog] = await Promise.all([
    statementsPage(orgId, page),
    currentCatalog(),
  ]);
  if (statements.length === 0 && page === 1) return null;
  const { tax } = (await currentSubscription(db(), orgId)) ?? catalog;
  const lines = statements.map((statement) => withFormatting(statement, catalog, timeZone));
  const used = lines.filter(({ id }) => id !== null);
  return (
    <Card aria-label="Pay-as-you-go charges">
      <CardHeader title="Pay-as-you-go charges">
        Usage past the allowance and any packs, invoiced when its period ends.
        {tax &&
          ` Amounts are before any discount${tax.behavior === "exclusive" ? " and tax" : ", and include tax"}.`}
      </CardHeader>
      {lines.map(
        (line) => line.cap !== null && <CurrentCharge key={line.capability} {...line} cap={line.cap} />,
      )}
      {used.length > 0 && (
        <Table label="Pay-as-you-go periods">
          <thead>
            <tr>
              <HeadCell>Period</HeadCell>
              <HeadCell>Usage</HeadCell>
              <HeadCell>Charge</HeadCell>
              <HeadCell>Status</HeadCell>
              {csvPath && <HeadCell>Rows</HeadCell>}
            </tr>
          </thead>
          <tbody className="whitespace-nowrap tabular-nums">
            {used.map(({ id, name, dates, amount, money, ...line }) => (
              <tr key={id}>
                <Cell>{dates}</Cell>
                <Cell>
                  {amount(line.units)} {name}
                  {line.writtenOff > 0 && (
                    <span className="block text-subtle">{amount(line.writtenOff)} more were not charged</span>
                  )}
                </Cell>
                <Cell>{money(line.billed ?? line.charge)}</Cell>
                <Cell>{statusOf(line)}</Cell>
                {csvPath && id !== null && (
                  <Cell>
                    {line.pruned ? (
                      <span className="text-subtle">No longer kept</span>
                    ) : (
                      <a href={csvPath(id)} className="link">
                        Download CSV
                      </a>
                    )}
                  </Cell>
                )}
              </tr>
            ))}
          </tbody>
        </Table>
      )}
      <Pages query={query} name="statements" more={more} />
    </Card>
  );
}

function withFormatting(statement: Statement, catalog: Catalog, timeZone: string) {
  const capability = findCapability(catalog, statement.capability);
  return {
    ...statement,
    name: capability?.name ?? statement.capability,
    amount: (units: number) => (capability ? formatAmount(capability, units) : String(units)),
    money: (sum: number) => formatMoney(sum, catalog.currency),
    rate: capability && formatRate(capability, statement, catalog.currency),
    dates: (
      <>
        <LocalTime at={statement.start} timeZone={timeZone} /> –{" "}
        <LocalTime at={statement.end} timeZone={timeZone} />
      </>
    ),
  };
}

function statusOf({ billed, invoice, end }: Omit<Statement, "id">) {
  if (billed !== null) return invoice ? "Invoiced" : "Not charged";
  return end.getTime() > Date.now() ? "So far" : "Awaiting its invoice";
}

function CurrentCharge({
  name,
  dates,
  amount,
  money,
  rate,
  units,
  charge,
  cap,
  price,
  per,
}: ReturnType<typeof withFormatting> & { cap: number }) {
  const isCapReached = units >= Math.floor(cap / price) * per;
  const warns = isCapReached || isNearLimit(charge, cap);
  return (
    <CardBody className="space-y-3 text-sm">
      <p className="flex flex-wrap items-baseline justify-between gap-x-4">
        <span className="font-medium">{name}</span>
        <span className="tabular-nums">
          {money(charge)} of a {money(cap)} cap
        </span>
      </p>
      <Bar
        share={isCapReached ? 1 : charge / cap}
        tone={isCapReached ? "danger" : warns ? "warning" : "accent"}
      />
      <p className="text-subtle">
        {amount(units)} so far{rate && `, at ${rate}`} · {dates}
      </p>
      {warns && (
        <Notice
          tone="warning"
          title={isCapReached ? "The cap pays for no more" : `${WARN_PERCENT} of the cap is reached`}
        >
          It can be raised on the billing page.
        </Notice>
      )}
    </CardBody>
  );
}

import { ReasonField } from "@/components/admin/reason-field";
import { Field, SelectField } from "@/components/forms/field";
import { FormDialog } from "@/components/forms/form-dialog";
import { packWording } from "@/components/packs/held-packs";
import { Button } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { latestPacksPage } from "@/lib/billing/packs/list";
import type { Catalog } from "@/lib/catalog";
import { currentCatalog } from "@/lib/entitlements";
import { actorNames } from "@/lib/operator/customers/actors";
import { grantCustomerPack } from "../actions";
import { Utc } from "../list-parts";

const COLUMNS = ["Meter", "Amount", "Spent", "Withdrawn", "Left", "Expires", "From"];

export async function Packs({ orgId, query }: { orgId: string; query: Query }) {
  const page = pageNumber(query, "packs");
  const [catalog, { items: packs, more }] = await Promise.all([
    currentCatalog(),
    latestPacksPage(orgId, page),
  ]);
  const nameOf = await actorNames(packs.map(({ actor }) => actor));
  return (
    <Card aria-label="Packs">
      <CardHeader title="Packs" action={<GrantPack orgId={orgId} catalog={catalog} />}>
        Newest first. Refunding a payment in Stripe withdraws its pack's units.
      </CardHeader>
      {packs.length === 0 ? (
        <p className="p-5 text-sm text-subtle">
          {page === 1 ? "The org has had no packs." : "There are no more."}
        </p>
      ) : (
        <Table label="Packs">
          <thead>
            <tr>
              {COLUMNS.map((column) => (
                <HeadCell key={column}>{column}</HeadCell>
              ))}
            </tr>
          </thead>
          <tbody className="whitespace-nowrap tabular-nums">
            {packs.map((pack) => {
              const { meter, units } = packWording(catalog, pack);
              const expired = pack.expires_at && Date.parse(pack.expires_at) <= Date.now();
              return (
                <tr key={pack.id}>
                  <Cell>{meter}</Cell>
                  <Cell>{units(pack.amount)}</Cell>
                  <Cell>{units(pack.spent)}</Cell>
                  <Cell>
                    {units(pack.withdrawn)}
                    {pack.shortfall > 0 && (
                      <p className="text-danger">{units(pack.shortfall)} already spent</p>
                    )}
                  </Cell>
                  <Cell>{expired ? "Expired" : units(pack.remaining)}</Cell>
                  <Cell>{pack.expires_at ? <Utc at={pack.expires_at} /> : "Never"}</Cell>
                  <Cell className="wrap-anywhere min-w-48 whitespace-normal">
                    {pack.reason}
                    <p className="text-subtle text-xs">{pack.stripe_payment_id ?? nameOf(pack.actor)}</p>
                  </Cell>
                </tr>
              );
            })}
          </tbody>
        </Table>
      )}
      <Pages query={query} name="packs" more={more} />
    </Card>
  );
}

function GrantPack({ orgId, catalog }: { orgId: string; catalog: Catalog }) {
  const meters = Object.entries(catalog.capabilities).filter(([, { kind }]) => kind === "meter");
  if (meters.length === 0) return null;
  return (
    <FormDialog
      trigger={<Button variant="outline">Grant a pack</Button>}
      title="Grant a pack"
      description="Free units, spent after the allowance. It cannot be taken back."
      action={grantCustomerPack}
      values={{ orgId }}
      submit="Grant"
    >
      <SelectField name="capability" label="Meter">
        {meters.map(([key, { name }]) => (
          <option key={key} value={key}>
            {name}
          </option>
        ))}
      </SelectField>
      <Field type="number" name="amount" label="Units" required min={1} />
      <Field type="date" name="until" label="Expires on (00:00 UTC)" hint="Leave it empty for never." />
      <ReasonField />
    </FormDialog>
  );
}

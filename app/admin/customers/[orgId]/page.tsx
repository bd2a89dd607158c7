import { notFound } from "next/navigation";
import { OverageStatements } from "@/components/billing/overage-statements";
import { ButtonLink } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber, position } from "@/components/ui/pager";
import { currentCatalog, requireOperator } from "@/lib/entitlements";
import { findCustomer } from "@/lib/operator/customers/customer";
import { grantsOf } from "@/lib/operator/overrides";
import { recentRefusals } from "@/lib/operator/refusals";
import { GrantTable } from "../../overrides/grant-table";
import { NewOverride } from "../../overrides/new-override";
import { RefusalTable } from "../../refusals/refusal-table";
import { PendingMoves } from "../../versions/pending-moves";
import { Utc } from "../list-parts";
import { Budgets } from "./budgets";
import { Packs } from "./packs";
import { StripeState } from "./stripe-state";
import { SuspendButton } from "./suspend-button";
import { Timeline } from "./timeline";
import { Usage } from "./usage";

export const metadata = { title: "Customer" };

export default async function CustomerPage({ params, searchParams }: PageProps<"/admin/customers/[orgId]">) {
  await requireOperator();
  const customer = (await findCustomer((await params).orgId)) ?? notFound();
  const { id, name, plan, version, owner, suspended, created_at } = customer;
  const query = await searchParams;
  const page = pageNumber(query);
  const [grants, refusals, { capabilities }] = await Promise.all([
    grantsOf(id, page),
    recentRefusals(id),
    currentCatalog(),
  ]);

  return (
    <>
      <PageHeader title={name} action={<SuspendButton customer={customer} />}>
        {plan}, version {version} · {owner || "no verified owner"} · created <Utc at={created_at} /> UTC ·{" "}
        <code>{id}</code>
      </PageHeader>
      {suspended && (
        <Notice tone="warning" title="This org is suspended">
          Every check is refused. Billing goes on. Its grants say who did it, and why.
        </Notice>
      )}
      <PendingMoves orgId={id} />
      <StripeState orgId={id} />
      <Usage orgId={id} />
      <Budgets orgId={id} query={query} />
      <OverageStatements
        orgId={id}
        timeZone="UTC"
        query={query}
        csvPath={(period) => `/admin/customers/${id}/statements/${period}`}
      />
      <Card aria-label="Grants">
        <CardHeader title="Grants" action={<NewOverride orgId={id} capabilities={capabilities} />}>
          All that the org has had beyond the plan that every org has. A custom deal is a plan plus overrides.
        </CardHeader>
        <GrantTable grants={grants.items} />
        <Pages query={query} more={grants.more} />
      </Card>
      <Packs orgId={id} query={query} />
      <Card aria-label="Recent refusals">
        <CardHeader
          title="Recent refusals"
          action={
            refusals.more && (
              <ButtonLink href={`/admin/refusals?q=${id}`} variant="outline" size="sm">
                See all
              </ButtonLink>
            )
          }
        />
        <RefusalTable refusals={refusals.items} />
      </Card>
      <Timeline customer={customer} before={position.parse(query.before)} />
    </>
  );
}

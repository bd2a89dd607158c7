import { notFound } from "next/navigation";
import { z } from "zod";
import { Field, SelectField } from "@/components/forms/field";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { type CapabilityKey, findCapability } from "@/lib/catalog";
import { currentCatalog, explain, ProblemError, requireOperator } from "@/lib/entitlements";
import { forScreen } from "@/lib/http/problem";
import { type Customer, findCustomer } from "@/lib/operator/customers/customer";
import { OrgLink } from "../../list-parts";
import { Chain } from "./chain";

export const metadata = { title: "Explain" };

const text = z.string().catch("");
/** What a datetime-local input sends, or a time from a link. Both are UTC. */
const utcTime = z.iso.datetime({ local: true }).transform((time) => (time.endsWith("Z") ? time : `${time}Z`));

export default async function ExplainPage({
  params,
  searchParams,
}: PageProps<"/admin/customers/[orgId]/explain">) {
  await requireOperator();
  const customer = (await findCustomer((await params).orgId)) ?? notFound();
  const [query, catalog] = await Promise.all([searchParams, currentCatalog()]);
  const key = text.parse(query.capability) || text.parse(Object.keys(catalog.capabilities)[0]);
  const at = text.parse(query.at);

  return (
    <>
      <PageHeader title={metadata.title}>
        What <OrgLink id={customer.id} name={customer.name} /> had, has or will have, and why.
      </PageHeader>
      <form key={key + at} className="grid max-w-2xl grid-cols-1 items-end gap-3 sm:grid-cols-[1fr_1fr_auto]">
        <SelectField name="capability" label="Capability" defaultValue={key}>
          {Object.entries(catalog.capabilities).map(([each, capability]) => (
            <option key={each} value={each}>
              {capability.name}
            </option>
          ))}
        </SelectField>
        <Field
          type="datetime-local"
          name="at"
          label="At (UTC), or blank for now"
          defaultValue={at.slice(0, 16)}
        />
        <Button type="submit" className="h-10">
          Explain
        </Button>
      </form>
      <Answer customer={customer} capabilityKey={key} at={at} />
    </>
  );
}

async function Answer({
  customer,
  capabilityKey,
  at,
}: {
  customer: Customer;
  capabilityKey: string;
  at: string;
}) {
  const capability = findCapability(await currentCatalog(), capabilityKey);
  if (!capability) return <Notice tone="danger">The catalog has no such capability.</Notice>;
  const time = at ? utcTime.safeParse(at) : undefined;
  if (time?.error) return <Notice tone="danger">The time must look like 2030-01-31T09:30.</Notice>;
  try {
    const explanation = await explain(customer.id, capabilityKey as CapabilityKey, { at: time?.data });
    return (
      <>
        {Date.parse(explanation.at) < Date.parse(customer.created_at) && (
          <Notice title="The org did not exist yet">This is what a new org would have had.</Notice>
        )}
        <Chain capability={capability} explanation={explanation} />
      </>
    );
  } catch (error) {
    if (error instanceof ProblemError)
      return <Notice tone="danger">{forScreen(error.problem).detail}</Notice>;
    throw error;
  }
}

import { Field } from "@/components/forms/field";
import { FormDialog } from "@/components/forms/form-dialog";
import { PlanComparison } from "@/components/pricing/plan-comparison";
import { Button, ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { isFree, type KeyedPlan, sortedPlans } from "@/lib/catalog";
import { requireOperator } from "@/lib/entitlements";
import { requirePublished } from "@/lib/operator/catalog/history";
import { PendingMoves } from "../versions/pending-moves";
import { ActionCosts } from "./action-costs";
import { reviewAddon, reviewPrompt } from "./actions";
import { Listing } from "./listing";
import { PriceFields } from "./price-fields";
import { reviewPath } from "./proposal";
import { RestoreFields } from "./restore-fields";
import { checkoutSettings, describePlan, describePrice } from "./wording";

export const metadata = { title: "Catalog" };

export default async function CatalogPage({
  searchParams,
}: {
  searchParams: Promise<{ published?: unknown }>;
}) {
  await requireOperator();
  const { version: base, catalog } = await requirePublished();
  const { currency } = catalog;
  const retired = Object.entries(catalog.plans).flatMap(([key, plan]) =>
    plan.retired ? { ...plan, key } : [],
  );

  const dialog = (key: string) => ({
    trigger: (
      <Button variant="outline" size="sm">
        Edit
      </Button>
    ),
    values: { base: String(base), key },
    submit: "Review",
  });
  const planItem = ({ key, ...plan }: KeyedPlan) => ({
    key,
    name: plan.name,
    detail: describePlan(plan, currency),
    actions: (
      <>
        {!isFree(plan) && (
          <ButtonLink
            href={reviewPath({ base, edit: { type: "retire", key, retired: !plan.retired } })}
            prefetch={false}
            variant="ghost"
            size="sm"
          >
            {plan.retired ? "Sell again" : "Retire"}
          </ButtonLink>
        )}
        <ButtonLink href={`/admin/catalog/plans/${key}`} variant="outline" size="sm">
          Edit
        </ButtonLink>
      </>
    ),
  });

  return (
    <>
      <PageHeader
        title={metadata.title}
        action={
          <>
            <ButtonLink href="/admin/catalog/history" variant="outline">
              History
            </ButtonLink>
            <ButtonLink href="/admin/catalog/new">Add a tier</ButtonLink>
          </>
        }
      >
        Version {base} is live. You review each change and its impact before it is published.
      </PageHeader>
      {(await searchParams).published === String(base) && (
        <Notice tone="success" title={`Version ${base} is published`}>
          Checks follow within 30 seconds. Subscribers keep the limits and prices that they bought until you
          move them, under Subscribers. Copy the change into your pricing file before its next push.
        </Notice>
      )}
      <PendingMoves />
      <Listing title="Plans" items={sortedPlans(catalog).map(planItem)} />
      <Listing
        title="Retired plans"
        note="They cannot be bought. Whoever has one keeps it."
        items={retired.map(planItem)}
      />
      <PlanComparison catalog={catalog} />
      <ActionCosts version={base} catalog={catalog} />
      <Listing
        title="Add-ons"
        items={Object.entries(catalog.addons).map(([key, { name, price }]) => ({
          key,
          name,
          detail: describePrice(price, currency),
          actions: (
            <FormDialog
              {...dialog(key)}
              action={reviewAddon}
              title={name}
              description="Whoever has it keeps their price."
            >
              <PriceFields price={price} currency={currency} />
              <RestoreFields form={`addon.${key}`} />
            </FormDialog>
          ),
        }))}
      />
      <Listing
        title="Checkout"
        note="Change these in your pricing file. A rollback leaves them as they are."
        items={checkoutSettings(catalog)}
      />
      <Listing
        title="Upgrade prompts"
        note="Capabilities are code: add, remove or redefine them in your pricing file."
        items={Object.entries(catalog.capabilities).map(([key, { name, prompt, hidden }]) => ({
          key,
          name: hidden ? `${name} (hidden from customers)` : name,
          detail: prompt,
          actions: (
            <FormDialog
              {...dialog(key)}
              action={reviewPrompt}
              title={name}
              description="Shown to whoever is refused."
            >
              <Field name="prompt" label="Prompt" required maxLength={200} defaultValue={prompt} />
              <RestoreFields form={`prompt.${key}`} />
            </FormDialog>
          ),
        }))}
      />
    </>
  );
}

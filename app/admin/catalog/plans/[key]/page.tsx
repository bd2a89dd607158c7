import { notFound } from "next/navigation";
import { PageHeader } from "@/components/ui/page-header";
import { findPlan, isFree, type Plan } from "@/lib/catalog";
import { requireOperator } from "@/lib/entitlements";
import { requirePublished } from "@/lib/operator/catalog/history";
import { PlanForm } from "../../plan-form";

export const metadata = { title: "Edit a plan" };

export default async function EditPlanPage({ params }: { params: Promise<{ key: string }> }) {
  await requireOperator();
  const published = await requirePublished();
  const plan = findPlan(published.catalog, (await params).key) ?? notFound();
  return (
    <>
      <PageHeader title={`Edit ${plan.name}`}>{whoFollows(plan)}</PageHeader>
      <PlanForm key={published.version} published={published} plan={plan} />
    </>
  );
}

function whoFollows(plan: Plan) {
  if (isFree(plan)) return "Every org has this plan, and follows a change to it.";
  if (plan.price?.once)
    return "Those who bought it keep their limits for good. A change is only for new buyers.";
  return "Subscribers keep the limits and the price that they bought.";
}

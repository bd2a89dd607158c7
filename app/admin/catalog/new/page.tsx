import { PageHeader } from "@/components/ui/page-header";
import { requireOperator } from "@/lib/entitlements";
import { requirePublished } from "@/lib/operator/catalog/history";
import { PlanForm } from "../plan-form";

export const metadata = { title: "Add a tier" };

export default async function NewPlanPage() {
  await requireOperator();
  return (
    <>
      <PageHeader title={metadata.title}>It goes on sale once you have reviewed and published it.</PageHeader>
      <PlanForm published={await requirePublished()} />
    </>
  );
}

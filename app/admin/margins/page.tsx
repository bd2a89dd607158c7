import { Scale } from "lucide-react";
import { Suspense } from "react";
import { z } from "zod";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { PageHeader } from "@/components/ui/page-header";
import { Skeleton } from "@/components/ui/skeleton";
import { requireOperator } from "@/lib/entitlements";
import { requirePublished } from "@/lib/operator/catalog/history";
import { marginsAtLimit } from "@/lib/operator/margins";
import { describeUnitCosts, whatIsLeftOut } from "@/lib/operator/margins/wording";
import { AtLimit } from "./at-limit";
import { RealUsage } from "./real-usage";

export const metadata = { title: "Margins" };

const planRow = z
  .string()
  .regex(/^[\w-]{1,40}$/)
  .optional()
  .catch(undefined);

export default async function MarginsPage({ searchParams }: PageProps<"/admin/margins">) {
  await requireOperator();
  const [{ catalog }, query] = await Promise.all([requirePublished(), searchParams]);
  const margins = await marginsAtLimit(catalog);
  if (margins.length === 0) {
    return (
      <>
        <PageHeader title={metadata.title}>What each plan earns, and what its usage costs you.</PageHeader>
        <Card>
          <EmptyState icon={Scale} title="No meter has a cost yet">
            In your pricing file, give a meter a <code>unitCost</code>, such as{" "}
            <code>{"{ price: 40, per: 1_000 }"}</code>. Customers never see it.
          </EmptyState>
        </Card>
      </>
    );
  }
  return (
    <>
      <PageHeader title={metadata.title}>
        {describeUnitCosts(catalog)} {whatIsLeftOut(catalog)}
      </PageHeader>
      <AtLimit margins={margins} catalog={catalog} />
      <Suspense fallback={<Skeleton />}>
        <RealUsage catalog={catalog} query={query} plan={planRow.parse(query.plan)} />
      </Suspense>
    </>
  );
}

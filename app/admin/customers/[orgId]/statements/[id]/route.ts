import { notFound } from "next/navigation";
import { z } from "zod";
import { exportStatement, statementParams } from "@/lib/billing/overage/statement";
import { requireOperator } from "@/lib/entitlements";
import { ProblemError } from "@/lib/http/problem";

const segments = statementParams.extend({ orgId: z.guid() });

export async function GET(_: Request, { params }: RouteContext<"/admin/customers/[orgId]/statements/[id]">) {
  await requireOperator();
  const { orgId, id } = segments.safeParse(await params).data ?? notFound();
  return exportStatement(orgId, id).catch((error) => {
    throw error instanceof ProblemError ? notFound() : error;
  });
}

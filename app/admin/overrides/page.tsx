import { z } from "zod";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber } from "@/components/ui/pager";
import { requireOperator } from "@/lib/entitlements";
import { overridesToReview, REVIEW_LISTS } from "@/lib/operator/overrides";
import { GrantTable } from "./grant-table";

export const metadata = { title: "Overrides and promotions" };

export default async function OverridesPage({ searchParams }: PageProps<"/admin/overrides">) {
  await requireOperator();
  const query = await searchParams;
  const list = z.enum(["soon", "never", "later"]).catch("soon").parse(query.list);
  const page = pageNumber(query);
  const { items, more } = await overridesToReview(list, page);

  return (
    <>
      <PageHeader title={metadata.title}>
        Those that end soon or never are mailed to the operators each Monday. Times are UTC.
      </PageHeader>
      <nav aria-label="Lists" className="flex flex-wrap gap-2">
        {Object.entries(REVIEW_LISTS).map(([key, label]) => (
          <ButtonLink
            key={key}
            href={`?list=${key}`}
            aria-current={key === list && "page"}
            variant={key === list ? "outline" : "ghost"}
            size="sm"
          >
            {label}
          </ButtonLink>
        ))}
      </nav>
      <Card>
        <GrantTable grants={items} withOrg />
        <Pages query={query} more={more} />
      </Card>
    </>
  );
}

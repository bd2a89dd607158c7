import { FlaskConical } from "lucide-react";
import Link from "next/link";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { LocalTime } from "@/components/ui/local-time";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import { currentCatalog, requireOperator } from "@/lib/entitlements";
import { listExperiments } from "@/lib/operator/experiments";
import { subjectOf } from "./wording";

export const metadata = { title: "Experiments" };

export default async function ExperimentsPage({ searchParams }: { searchParams: Promise<Query> }) {
  await requireOperator();
  const query = await searchParams;
  const page = pageNumber(query);
  const [{ items, more }, catalog] = await Promise.all([listExperiments(page), currentCatalog()]);

  return (
    <>
      <PageHeader
        title={metadata.title}
        action={<ButtonLink href="/admin/experiments/new">New experiment</ButtonLink>}
      >
        An org always gets the same variant. Starting or ending one reaches checks within 30 seconds.
      </PageHeader>
      <Card>
        {items.length === 0 && (
          <EmptyState icon={FlaskConical} title="No experiments yet">
            Try another limit, prompt or set of plans on some orgs, and see how many upgrade.
          </EmptyState>
        )}
        <ul aria-label="Experiments" className="divide-y text-sm">
          {items.map(({ id, key, started_at, ended_at, ...subject }) => (
            <li key={id} className="flex items-center justify-between gap-4 px-5 py-3">
              <div className="wrap-anywhere min-w-0">
                <Link href={`/admin/experiments/${id}`} className="font-medium text-accent hover:underline">
                  {key}
                </Link>
                <p className="text-subtle">
                  {subjectOf(subject, catalog)} · started <LocalTime at={started_at} timeZone="UTC" />
                </p>
              </div>
              {ended_at ? <Badge>Ended</Badge> : <Badge tone="accent">Running</Badge>}
            </li>
          ))}
        </ul>
        <Pages query={query} more={more} />
      </Card>
    </>
  );
}

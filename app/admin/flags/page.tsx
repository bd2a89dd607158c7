import { Flag } from "lucide-react";
import { FormDialog } from "@/components/forms/form-dialog";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber, type Query } from "@/components/ui/pager";
import type { Tables } from "@/lib/clients/database.types";
import { requireOperator } from "@/lib/entitlements";
import { listFlags, revisionOf } from "@/lib/operator/flags";
import { removeFlag } from "./actions";
import { FlagDialog, MODES } from "./flag-dialog";

export const metadata = { title: "Flags" };

export default async function FlagsPage({ searchParams }: { searchParams: Promise<Query> }) {
  await requireOperator();
  const query = await searchParams;
  const page = pageNumber(query);
  const { items, more } = await listFlags(page);

  return (
    <>
      <PageHeader title={metadata.title} action={<FlagDialog />}>
        A flag says whether a feature is released, not whether it was paid for. Changes reach checks within 30
        seconds.
      </PageHeader>
      <Card>
        {items.length === 0 && (
          <EmptyState icon={Flag} title="No flags yet">
            A feature behind a flag that does not exist is hidden from everyone.
          </EmptyState>
        )}
        <ul aria-label="Flags" className="divide-y text-sm">
          {items.map((flag) => (
            <li key={flag.key} className="flex flex-wrap items-center gap-x-3 gap-y-2 px-5 py-3">
              <div className="wrap-anywhere min-w-0 flex-1 basis-48">
                <code className="font-medium">{flag.key}</code>
                <p className="text-subtle">{flag.description}</p>
              </div>
              <Badge tone={flag.mode === "off" ? "neutral" : "accent"}>{reachOf(flag)}</Badge>
              {/* The key closes an open form when the flag changes under it. */}
              <FlagDialog key={revisionOf(flag)} flag={flag} />
              <FormDialog
                trigger={
                  <Button variant="ghost" size="sm" aria-label={`Delete ${flag.key}`}>
                    Delete
                  </Button>
                }
                title={`Delete ${flag.key}?`}
                description="If your code still asks for it, the feature is hidden from everyone within 30 seconds."
                action={removeFlag}
                values={{ key: flag.key, revision: revisionOf(flag) }}
                submit="Delete flag"
                destructive
              />
            </li>
          ))}
        </ul>
        <Pages query={query} more={more} />
      </Card>
    </>
  );
}

function reachOf({ mode, percentage, org_ids: { length } }: Tables<"flags">) {
  if (mode === "percentage") return `${percentage}%${length > 0 ? ` and ${length} listed` : ""}`;
  return mode === "listed" ? `${length} listed` : MODES[mode];
}

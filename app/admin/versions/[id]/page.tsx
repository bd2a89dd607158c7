import { notFound } from "next/navigation";
import { Button } from "@/components/ui/button";
import { Card, CardBody } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { position, type Query } from "@/components/ui/pager";
import { requireOperator } from "@/lib/entitlements";
import { TIMINGS } from "@/lib/operator/moves";
import { findVersion, priceOf, reasonCannotMove, requireVersion } from "@/lib/operator/versions";
import { PendingMoves } from "../pending-moves";
import { TIMING } from "../wording";
import { DryRun } from "./dry-run";

export const metadata = { title: "Move subscribers" };

type Props = { params: Promise<{ id: string }>; searchParams: Promise<Query> };

export default async function MovePage({ params, searchParams }: Props) {
  await requireOperator();
  const from = (await findVersion(position.parse((await params).id) ?? 0)) ?? notFound();
  const to = await requireVersion(from.target_id);
  const query = await searchParams;
  const timing = TIMINGS.find((each) => each === query.timing);
  const refusal = reasonCannotMove(from, to);
  if (refusal) return <Notice title="Nobody can be moved">{refusal}</Notice>;

  return (
    <>
      <PageHeader title={`Move ${from.name} v${from.number} to v${to.number}`}>
        From {priceOf(from)} to {priceOf(to)}. Each org keeps its interval, add-ons, trial and renewal date.
      </PageHeader>
      <PendingMoves />
      <Card>
        <CardBody>
          {/* Once a timing is picked, a dry run of the other is hidden, so that it cannot be started by mistake. */}
          <form className="space-y-4 text-sm">
            <fieldset className="space-y-3">
              <legend className="font-medium">When</legend>
              {TIMINGS.map((each) => (
                <div key={each}>
                  <label className="flex items-center gap-2 font-medium">
                    <input
                      type="radio"
                      name="timing"
                      value={each}
                      defaultChecked={each === (timing ?? "renewal")}
                      data-stale={timing && each !== timing ? "" : undefined}
                      aria-describedby={`effect-${each}`}
                      className="size-4 accent-accent"
                    />
                    {TIMING[each].label}
                  </label>
                  <p id={`effect-${each}`} className="pl-6 text-subtle">
                    {TIMING[each].effect}
                  </p>
                </div>
              ))}
            </fieldset>
            <Button type="submit" variant="outline">
              Preview
            </Button>
          </form>
        </CardBody>
      </Card>
      {timing && (
        <div className="space-y-6 [:has([data-stale]:checked)+&]:hidden">
          <DryRun from={from} to={to} timing={timing} query={query} />
        </div>
      )}
    </>
  );
}

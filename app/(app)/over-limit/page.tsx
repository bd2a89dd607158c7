import { CircleCheck } from "lucide-react";
import { changeQuery } from "@/app/(app)/billing/change/query";
import { ButtonLink } from "@/components/ui/button";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { LocalTime } from "@/components/ui/local-time";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber } from "@/components/ui/pager";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { changeRequest } from "@/lib/billing";
import { formatAmount } from "@/lib/catalog";
import { toProblem } from "@/lib/guards/to-problem";
import { nameInSentence } from "@/lib/orgs/personal";
import { countsToChooseFor, overLimitsAfter, rowsToChooseFrom } from "./choices";
import { Picker } from "./picker";

export const metadata = { title: "What stays active" };

/** The review of a change links here with its own query, to choose for the limits that it would bring. */
export default async function OverLimitPage({ searchParams }: PageProps<"/over-limit">) {
  const query = await searchParams;
  const member = await requireLinkedMember("/over-limit", query);
  const { org } = member;
  const mayPick = member.role === "owner";
  const request = mayPick ? changeRequest.safeParse(query).data : undefined;
  const proposed = request ? await overLimitsAfter(org.id, request).catch(toProblem) : [];
  const counts = await countsToChooseFor(member, Array.isArray(proposed) ? proposed : []);
  const choices = await Promise.all(
    counts.map(async (over) => {
      const page = pageNumber(query, `${over.capability}Page`);
      return { ...over, page, ...(await rowsToChooseFrom(org.id, over, page)) };
    }),
  );

  return (
    <>
      <PageHeader title={metadata.title}>
        What {nameInSentence(org)} keeps beyond a limit turns read-only.{" "}
        {org.personal
          ? "By default the oldest stay active."
          : "Owners stay active first, and by default the oldest."}{" "}
        {mayPick ? "You can change your choice at any time." : "Only an owner can change the choice."}
      </PageHeader>
      {request && (
        <Notice
          title={Array.isArray(proposed) ? "Your change is not confirmed yet" : proposed.detail}
          action={
            <ButtonLink
              href={`/billing/change?${changeQuery(org.id, request)}`}
              prefetch={false}
              variant="outline"
              size="sm"
            >
              Back to the review
            </ButtonLink>
          }
        >
          A choice that you save here is kept for when it applies.
        </Notice>
      )}
      {choices.length === 0 && !request && (
        <Card>
          <EmptyState
            icon={CircleCheck}
            title="Everything stays active"
            action={
              <ButtonLink href="/usage" variant="outline">
                See usage
              </ButtonLink>
            }
          >
            Nothing is read-only, and no scheduled change would make it so.
          </EmptyState>
        </Card>
      )}
      <div className="grid grid-cols-1 items-start gap-6 xl:grid-cols-2">
        {choices.map(({ capability, count, used, limit, from, days, page, rows, more }) => (
          <Card key={capability} aria-label={count.name}>
            <CardHeader title={count.name}>
              You have {formatAmount(count, used)}, and the limit is {formatAmount(count, limit)}
              {from && (
                <>
                  {" "}
                  from <LocalTime at={from} timeZone={org.timeZone} />. The rest turn read-only{" "}
                  {days === 0 ? "then" : `${days} ${days === 1 ? "day" : "days"} later`}
                </>
              )}
              . {mayPick && (more || page > 1) && "Save your choice before you turn the page."}
            </CardHeader>
            <CardBody>
              <Picker
                key={page}
                orgId={org.id}
                capability={capability}
                limit={limit}
                rows={rows}
                mayPick={mayPick}
              />
            </CardBody>
            <Pages query={query} name={`${capability}Page`} more={more} />
          </Card>
        ))}
      </div>
    </>
  );
}

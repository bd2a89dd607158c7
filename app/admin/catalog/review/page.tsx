import { ImpactReport } from "@/components/admin/impact";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import type { Query } from "@/components/ui/pager";
import { requireOperator } from "@/lib/entitlements";
import { toProblem } from "@/lib/guards/to-problem";
import { forScreen } from "@/lib/http/problem";
import { COSTS_APPLY_AT_ONCE, changesCosts } from "@/lib/operator/catalog/costs";
import { impactOfDraft } from "@/lib/operator/catalog/draft";
import { draftOfEdit, type Proposal } from "@/lib/operator/catalog/edit";
import { marginsOfDraft } from "@/lib/operator/margins";
import { AtLimit } from "../../margins/at-limit";
import { PendingMoves } from "../../versions/pending-moves";
import { publishPricing } from "../actions";
import { BackButton } from "../back-button";
import { Differences } from "../differences";
import { fieldsOf, proposalFields } from "../proposal";

export const metadata = { title: "Review and publish" };

const PARTS = [
  ["now", "On publishing", "Subscribers keep what they bought. A change to the free plan reaches everyone."],
  [
    "ifMoved",
    "If every subscriber were moved",
    "Of the plans and add-ons that change, but for those whom a move skips, such as anyone who is cancelling. Publishing moves nobody: you can do that later, under Subscribers.",
  ],
] as const;

export default async function ReviewPage({ searchParams }: { searchParams: Promise<Query> }) {
  await requireOperator();
  const query = await searchParams;
  const { data: proposal } = proposalFields.safeParse(query);
  return (
    <>
      <PageHeader title={metadata.title}>Nothing changes until you publish.</PageHeader>
      {proposal
        ? await review(proposal, query).catch(async (error) =>
            refusal(forScreen(await toProblem(error)).detail),
          )
        : refusal("This address does not describe a change.")}
    </>
  );
}

async function review(proposal: Proposal, query: Query) {
  const draft = await draftOfEdit(proposal);
  if (draft.differences.length === 0) return refusal("That changes nothing.");
  const [impact, margins] = await Promise.all([impactOfDraft(draft), marginsOfDraft(draft)]);
  return (
    <>
      <Card>
        <Differences differences={draft.differences} />
      </Card>
      {changesCosts(draft.differences) && <Notice tone="warning" title={COSTS_APPLY_AT_ONCE} />}
      {margins.some(({ was }) => was) && (
        <AtLimit margins={margins.filter(({ was }) => was)} catalog={draft.catalog} />
      )}
      <PendingMoves />
      {impact?.keptForLife.map((sentence) => (
        <Notice key={sentence} title={sentence} />
      ))}
      {impact ? (
        PARTS.map(([part, title, note]) => (
          <section key={part} aria-label={title} className="space-y-3">
            <header>
              <h2 className="font-semibold text-lg">{title}</h2>
              <p className="text-sm text-subtle">{note}</p>
            </header>
            <ImpactReport impact={impact[part]} catalog={draft.catalog} query={query} name={part} />
          </section>
        ))
      ) : (
        <Notice title="No org's limits or price would change" />
      )}
      <Form action={publishPricing} values={fieldsOf(proposal)}>
        <div className="flex gap-2">
          <Submit>Publish</Submit>
          <BackButton />
        </div>
      </Form>
    </>
  );
}

const refusal = (title: string) => <Notice tone="warning" title={title} action={<BackButton />} />;

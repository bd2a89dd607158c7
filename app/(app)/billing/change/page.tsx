import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { changeRequest, quoteChange, readImpact, UndoFirst } from "@/lib/billing";
import { BILLING_ROLE } from "@/lib/billing/role";
import { hasRole, type Org } from "@/lib/entitlements";
import { toProblem } from "@/lib/guards/to-problem";
import { parseInput } from "@/lib/http/input";
import { forScreen } from "@/lib/http/problem";
import { changePlan } from "../actions";
import { UndoButton } from "../undo-button";
import { Consequences } from "./consequences";
import { Overage } from "./overage";
import { changeQuery } from "./query";
import { Summary } from "./summary";

export const metadata = { title: "Review your change" };

/** Takes `?plan=&interval=` or `?addon=&quantity=`. */
export default async function ChangePage({ searchParams }: PageProps<"/billing/change">) {
  const query = await searchParams;
  const { org, role } = await requireLinkedMember("/billing/change", query);
  return (
    <div className="max-w-3xl space-y-6">
      <PageHeader title={metadata.title}>Nothing changes for {org.name} until you confirm.</PageHeader>
      {hasRole(role, BILLING_ROLE) ? (
        await review(org, query).catch((error) => refusal(org, error))
      ) : (
        <Notice title="Only an owner can change the plan" action={<Back />} />
      )}
    </div>
  );
}

async function review(org: Org, query: unknown) {
  const request = parseInput(changeRequest, query, { prefix: false });
  const quote = await quoteChange(org.id, request);
  const fields = Object.entries({ ...request, orgId: org.id, quotedAt: quote.quotedAt, token: quote.token });
  return (
    <>
      <Summary quote={quote} timeZone={org.timeZone} />
      <Overage quote={quote} />
      <Consequences impact={await readImpact(org.id, quote)} query={changeQuery(org.id, request)} />
      <Form
        action={changePlan}
        values={Object.fromEntries(fields.map(([name, value]) => [name, String(value)]))}
      >
        <div className="flex gap-2">
          <Submit>Confirm</Submit>
          <Back />
        </div>
      </Form>
    </>
  );
}

async function refusal(org: Org, error: unknown) {
  const { detail } = forScreen(await toProblem(error));
  return (
    <>
      <Notice
        tone="warning"
        title={detail}
        action={error instanceof UndoFirst && <UndoButton orgId={org.id} />}
      />
      <Back />
    </>
  );
}

function Back() {
  return (
    <ButtonLink href="/billing" variant="outline">
      Back to billing
    </ButtonLink>
  );
}

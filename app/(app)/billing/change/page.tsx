import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { CodeNotice } from "@/components/pricing/code-notice";
import { ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { type ChangeRequest, changeRequest, quoteChange, readImpact, UndoFirst } from "@/lib/billing";
import { BILLING_ROLE } from "@/lib/billing/role";
import { currentCatalog, hasRole, type Org } from "@/lib/entitlements";
import { toProblem } from "@/lib/guards/to-problem";
import { parseInput } from "@/lib/http/input";
import { forScreen, ProblemError } from "@/lib/http/problem";
import { changePlan } from "../actions";
import { CodeForm } from "../code-form";
import { UndoButton } from "../undo-button";
import { Consequences } from "./consequences";
import { Overage } from "./overage";
import { asText, changeQuery } from "./query";
import { ReasonFields } from "./reason-fields";
import { Summary } from "./summary";

export const metadata = { title: "Review your change" };

/** Takes `?plan=&interval=` or `?addon=&quantity=`, and `&code=`. */
export default async function ChangePage({ searchParams }: PageProps<"/billing/change">) {
  const query = await searchParams;
  const { org, role } = await requireLinkedMember("/billing/change", query);
  return (
    <div className="max-w-3xl space-y-6">
      <PageHeader title={metadata.title}>
        Nothing changes{!org.personal && ` for ${org.name}`} until you confirm.
      </PageHeader>
      {hasRole(role, BILLING_ROLE) ? (
        await review(org, query).catch((error) => refusal(org, error))
      ) : (
        <Notice title="Only an owner can change the plan" action={<Back />} />
      )}
    </div>
  );
}

async function review(org: Org, query: unknown) {
  const { code, ...request } = parseInput(changeRequest, query, { prefix: false });
  const { quote, fault } = await quoteWithCode(org.id, request, code);
  const { change, quotedAt, token } = quote;
  const redeemed = change.target && change.code && { code: change.code.code };
  const takesCode = change.when === "now" && (await currentCatalog()).promotionCodes;
  return (
    <>
      <Summary quote={quote} timeZone={org.timeZone} />
      <CodeNotice fault={fault} />
      {takesCode && <CodeForm values={asText({ org: org.id, ...request })} />}
      <Overage quote={quote} />
      <Consequences impact={await readImpact(org.id, quote)} query={changeQuery(org.id, request)} />
      <Form action={changePlan} values={asText({ ...request, ...redeemed, orgId: org.id, quotedAt, token })}>
        {change.when === "cancel" && <ReasonFields />}
        <div className="flex gap-2">
          <Submit>Confirm</Submit>
          <Back />
        </div>
      </Form>
    </>
  );
}

/** A code that cannot be used does not stand in the way of the change. */
async function quoteWithCode(orgId: string, request: ChangeRequest, code?: string) {
  try {
    return { quote: await quoteChange(orgId, { ...request, code }) };
  } catch (error) {
    if (!(error instanceof ProblemError && error.problem.field === "code")) throw error;
    return { quote: await quoteChange(orgId, request), fault: error.message };
  }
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

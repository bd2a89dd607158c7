import Link from "next/link";
import { notFound } from "next/navigation";
import { Form } from "@/components/forms/form";
import { OrgFields } from "@/components/forms/org-fields";
import { Submit } from "@/components/forms/submit";
import { AuthCard } from "@/components/shell/auth-card";
import { SignOut } from "@/components/shell/sign-out";
import { isOperator, requireUser } from "@/lib/entitlements";
import { nextPath } from "@/lib/http/next-path";
import { isInAnOrg } from "@/lib/orgs/members";
import { teamsAreOffered } from "@/lib/orgs/personal";
import { addOrg } from "../actions";

const TITLE = "Create an organization";

// A page keeps its title even when it is not found.
export const generateMetadata = () => (teamsAreOffered() ? { title: TITLE } : {});

export default async function NewOrgPage({ searchParams }: PageProps<"/orgs/new">) {
  const user = await requireUser();
  if (!teamsAreOffered()) notFound();
  const next = nextPath((await searchParams).next);
  const [hasOrg, operates] = await Promise.all([isInAnOrg(user.id), isOperator(user.id)]);
  return (
    <AuthCard
      title={TITLE}
      lead="It has its own plan, usage and members. You can rename it later."
      footer={<SignOut email={user.email} />}
    >
      <Form action={addOrg} values={{ next }}>
        <OrgFields zones={Intl.supportedValuesOf("timeZone")} />
        <Submit>Create organization</Submit>
      </Form>
      <nav className="flex flex-wrap justify-center gap-x-6 gap-y-2 text-sm empty:hidden">
        {hasOrg && (
          <Link href="/dashboard" className="link">
            Back to the dashboard
          </Link>
        )}
        {operates && (
          <Link href="/admin" className="link">
            Open the console
          </Link>
        )}
      </nav>
    </AuthCard>
  );
}

import { ArrowLeft } from "lucide-react";
import Link from "next/link";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { ButtonLink } from "@/components/ui/button";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { membershipsOf } from "@/lib/auth/session";
import { sessionClient } from "@/lib/clients/supabase-session";
import { requireUser } from "@/lib/entitlements";
import { hasPassword } from "@/lib/orgs/accounts";
import { teamsAreOffered } from "@/lib/orgs/personal";
import { CurrentPasswordField, EmailField, NewPasswordField } from "../credential-fields";
import { changeEmail, changePassword } from "./actions";
import { DangerZone } from "./danger-zone";
import { SignInMethods } from "./sign-in-methods";

export const metadata = { title: "Your account" };

/** Outside the app's shell, because someone who is in no org has an account too. */
export default async function AccountPage({ searchParams }: PageProps<"/account">) {
  const user = await requireUser();
  const [withPassword, { orgs }, query] = await Promise.all([
    hasPassword(user.id),
    membershipsOf(await sessionClient()),
    searchParams,
  ]);
  return (
    <div data-wide className="w-full space-y-6">
      <PageHeader
        title={metadata.title}
        action={
          <ButtonLink href="/dashboard" variant="outline">
            <ArrowLeft /> Back to the app
          </ButtonLink>
        }
      >
        You are signed in as {user.email}.
      </PageHeader>
      {query.limit && orgs.length === 0 && (
        <Notice tone="warning" title="This mailbox has too many free accounts">
          Addresses that differ only by a +tag count as one person, who can have 3 free accounts and start 10
          in 30 days. Sign in to one of the others, or delete one and come back.
        </Notice>
      )}
      <SignInMethods email={user.email} withPassword={withPassword} />
      <Card>
        <CardHeader title="Email address">It changes once you have confirmed it by mail.</CardHeader>
        <CardBody>
          <Form
            action={changeEmail}
            done={
              <Notice tone="success" title="Check both mailboxes">
                Unless that address already has an account, links are on their way. Open each one. We send at
                most one pair a minute.
              </Notice>
            }
          >
            <EmailField label="New email" />
            <Submit className="justify-self-start">Change email</Submit>
          </Form>
        </CardBody>
      </Card>
      <Card>
        <CardHeader title="Password">
          {!withPassword && "Set one, and you can sign in without waiting for a mail. "}
          Your other devices will be signed out.
        </CardHeader>
        <CardBody>
          <Form
            action={changePassword}
            resetOnSuccess
            done={<Notice tone="success" title="Your password is saved" />}
          >
            {withPassword && <CurrentPasswordField name="current" label="Current password" />}
            {withPassword && (
              <Link href="/forgot-password" className="link justify-self-start text-sm">
                Never chose one, or forgot it?
              </Link>
            )}
            <NewPasswordField label="New password" />
            <Submit className="justify-self-start">{withPassword ? "Change" : "Set"} password</Submit>
          </Form>
        </CardBody>
      </Card>
      <DangerZone
        personal={orgs.some((org) => org.personal)}
        teams={teamsAreOffered() || orgs.some((org) => !org.personal)}
      />
    </div>
  );
}

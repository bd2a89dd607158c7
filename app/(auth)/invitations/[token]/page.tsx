import Link from "next/link";
import { notFound } from "next/navigation";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { AuthCard } from "@/components/shell/auth-card";
import { SignOut } from "@/components/shell/sign-out";
import { ButtonLink } from "@/components/ui/button";
import { currentUser } from "@/lib/entitlements";
import { withNext } from "@/lib/http/next-path";
import { findInvitation } from "@/lib/orgs/invitations";
import { teamsAreOffered } from "@/lib/orgs/personal";
import { joinOrg } from "../actions";

// A page keeps its title even when it is not found.
export const generateMetadata = () =>
  teamsAreOffered() ? { title: "Invitation", robots: { index: false } } : {};

/** Mail scanners open every link, so only the button accepts. next.config.ts keeps the token out of `Referer`. */
export default async function InvitationPage({ params }: PageProps<"/invitations/[token]">) {
  const { token } = await params;
  if (!teamsAreOffered()) notFound();
  const [invitation, user] = await Promise.all([findInvitation(token), currentUser()]);
  if (!invitation) {
    return (
      <AuthCard
        title="This invitation is no longer valid"
        lead="It has expired, or was used, withdrawn or replaced by a newer one. Ask whoever invited you to send it again."
        footer={
          <Link href="/dashboard" className="link">
            Go to your dashboard
          </Link>
        }
      />
    );
  }

  const { email, role, orgs: org } = invitation;
  const here = `/invitations/${token}`;
  const title = `Join ${org.name}`;
  const offer = `${email} is invited as ${role === "member" ? "a" : "an"} ${role}.`;
  if (!user) {
    return (
      <AuthCard title={title} lead={`${offer} To accept, use an account with that address.`}>
        <div className="grid gap-3">
          <ButtonLink href={withNext("/sign-up", here)}>Create an account</ButtonLink>
          <ButtonLink href={withNext("/sign-in", here)} variant="outline">
            Sign in
          </ButtonLink>
        </div>
      </AuthCard>
    );
  }

  const signOut = <SignOut email={user.email} next={here} />;
  if (user.email.toLowerCase() !== email) {
    return (
      <AuthCard
        title="This invitation is for another address"
        lead={`It was sent to ${email}. Sign out, then sign in or create an account with that address.`}
        footer={signOut}
      />
    );
  }

  return (
    <AuthCard title={title} lead={offer} footer={signOut}>
      <Form action={joinOrg} values={{ token }}>
        <Submit>Accept invitation</Submit>
      </Form>
    </AuthCard>
  );
}

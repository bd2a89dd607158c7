import Link from "next/link";
import { redirect } from "next/navigation";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { AuthCard } from "@/components/shell/auth-card";
import { Notice } from "@/components/ui/notice";
import { currentUser } from "@/lib/entitlements";
import { nextPath, withNext } from "@/lib/http/next-path";
import { signIn } from "../actions";
import { CurrentPasswordField, EmailField } from "../credential-fields";
import { oauthErrorMessage } from "../oauth";
import { ProviderButtons } from "../provider-buttons";
import { TermsNote } from "../terms-note";

export const metadata = { title: "Sign in" };

export default async function SignInPage({ searchParams }: PageProps<"/sign-in">) {
  const query = await searchParams;
  const next = nextPath(query.next);
  const oauthError = oauthErrorMessage(query.setback);
  if (await currentUser()) redirect(next);

  return (
    <AuthCard
      title="Sign in"
      lead="Welcome back."
      footer={
        <>
          New here?{" "}
          <Link href={withNext("/sign-up", next)} className="link">
            Create an account
          </Link>
        </>
      }
    >
      {oauthError && <Notice tone="danger">{oauthError}</Notice>}
      {query.deleted && <Notice tone="success" title="Your account is deleted" />}
      <ProviderButtons next={next} />
      <Form action={signIn} values={{ next }}>
        <EmailField />
        <CurrentPasswordField name="password" label="Password" />
        <Submit>Sign in</Submit>
        <p className="flex flex-wrap justify-between gap-2 text-sm">
          <Link href={withNext("/forgot-password", next)} className="link">
            Forgot your password?
          </Link>
          <Link href={withNext("/resend-confirmation", next)} className="link">
            Resend confirmation
          </Link>
        </p>
      </Form>
      <TermsNote />
    </AuthCard>
  );
}

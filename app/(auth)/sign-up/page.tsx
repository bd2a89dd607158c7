import Link from "next/link";
import { redirect } from "next/navigation";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { AuthCard } from "@/components/shell/auth-card";
import { Notice } from "@/components/ui/notice";
import { currentUser } from "@/lib/entitlements";
import { nextPath, withNext } from "@/lib/http/next-path";
import { signUp } from "../actions";
import { EmailField, NewPasswordField } from "../credential-fields";
import { ProviderButtons } from "../provider-buttons";
import { TermsNote } from "../terms-note";

export const metadata = { title: "Create your account" };

export default async function SignUpPage({ searchParams }: PageProps<"/sign-up">) {
  const next = nextPath((await searchParams).next);
  if (await currentUser()) redirect(next);

  return (
    <AuthCard
      title="Create your account"
      lead="It takes a minute, and needs no card."
      footer={
        <>
          Already have an account?{" "}
          <Link href={withNext("/sign-in", next)} className="link">
            Sign in
          </Link>
        </>
      }
    >
      <ProviderButtons next={next} />
      <Form
        action={signUp}
        values={{ next }}
        done={
          <Notice tone="success" title="Check your email">
            Open the link that we sent to confirm your address, or{" "}
            <Link href={withNext("/auth/confirm/code", next)} className="link underline">
              enter its code
            </Link>
            . If you already have an account, sign in instead. If no mail comes, look in your spam folder, and
            ask again in an hour.
          </Notice>
        }
      >
        <EmailField />
        <NewPasswordField label="Password" />
        <Submit>Create account</Submit>
      </Form>
      <TermsNote />
    </AuthCard>
  );
}

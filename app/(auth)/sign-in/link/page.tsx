import Link from "next/link";
import { redirect } from "next/navigation";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { AuthCard } from "@/components/shell/auth-card";
import { currentUser } from "@/lib/entitlements";
import { nextPath, withNext } from "@/lib/http/next-path";
import { requestSignInLink } from "../../actions";
import { EmailField } from "../../credential-fields";
import { TermsNote } from "../../terms-note";

export const metadata = { title: "Continue with an email link" };

export default async function SignInLinkPage({ searchParams }: PageProps<"/sign-in/link">) {
  const next = nextPath((await searchParams).next);
  if (await currentUser()) redirect(next);

  return (
    <AuthCard
      title={metadata.title}
      lead="We will mail you a link and a code. Either one signs you in, and creates your account if you are new."
      footer={
        <Link href={withNext("/sign-in", next)} className="link">
          Use a password instead
        </Link>
      }
    >
      <Form action={requestSignInLink} values={{ next }}>
        <EmailField />
        <Submit>Send the link</Submit>
      </Form>
      <TermsNote />
    </AuthCard>
  );
}

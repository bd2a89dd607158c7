import Link from "next/link";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { AuthCard } from "@/components/shell/auth-card";
import { Notice } from "@/components/ui/notice";
import { confirmLink } from "../../actions";
import { purposeOf } from "../../after-link";
import { NewPasswordField } from "../../credential-fields";
import { confirmationLink } from "../../fields";
import { pendingSignUp } from "../../pending-sign-up";

export const metadata = { title: "Confirm", robots: { index: false } };

const STEPS = {
  signup: { title: "Confirm your email", button: "Confirm email", again: "/resend-confirmation" },
  email: { title: "Finish signing in", button: "Sign in", again: "/sign-in/link" },
  recovery: { title: "Reset your password", button: "Continue", again: "/forgot-password" },
  email_change: { title: "Change your email", button: "Confirm the change", again: "/account" },
};

/** Mail scanners open every link, so opening this page uses nothing up. Pressing its button does. */
export default async function ConfirmPage({ searchParams }: PageProps<"/auth/confirm">) {
  const { data: link } = confirmationLink.safeParse(await searchParams);
  if (!link) {
    return (
      <AuthCard title="This link is incomplete" lead="Copy the whole address from the mail and try again." />
    );
  }

  const purpose = purposeOf(link);
  const { title, button, again } = STEPS[purpose];
  const asksForPassword = purpose === "signup" && !(await pendingSignUp());
  return (
    <AuthCard
      title={title}
      lead="This link works once, and can sign you in on this device."
      footer={
        <Link href={again} className="link">
          Send me a new link
        </Link>
      }
    >
      <Form
        action={confirmLink}
        values={{ ...link, redirect_to: link.redirect_to ?? "" }}
        done={
          <Notice tone="success" title="One more link to go">
            We sent one to each address. Open the other to finish.
          </Notice>
        }
      >
        {asksForPassword && (
          <>
            <p className="text-sm">
              Enter the password that you want to sign in with. It can be the one that you signed up with.
            </p>
            <NewPasswordField label="Password" />
          </>
        )}
        <Submit>{button}</Submit>
      </Form>
    </AuthCard>
  );
}

import Link from "next/link";
import { Form, type FormAction } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { AuthCard } from "@/components/shell/auth-card";
import { Notice } from "@/components/ui/notice";
import { withNext } from "@/lib/http/next-path";
import { EmailField } from "./credential-fields";

type Props = { title: string; lead: string; action: FormAction<void>; next: string };

export function MailMeALink({ title, lead, action, next }: Props) {
  return (
    <AuthCard
      title={title}
      lead={lead}
      footer={
        <Link href={withNext("/sign-in", next)} className="link">
          Back to sign in
        </Link>
      }
    >
      <Form
        action={action}
        values={{ next }}
        done={
          <Notice tone="success" title="Check your email">
            If that address has an account that needs it, a link is on its way. We send at most one a minute.
            If none comes, look in your spam folder, and ask again in an hour.
          </Notice>
        }
      >
        <EmailField />
        <Submit>Send the link</Submit>
      </Form>
    </AuthCard>
  );
}

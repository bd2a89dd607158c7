import { nextPath } from "@/lib/http/next-path";
import { requestPasswordReset } from "../actions";
import { MailMeALink } from "../mail-me-a-link";

export const metadata = { title: "Reset your password" };

export default async function ForgotPasswordPage({ searchParams }: PageProps<"/forgot-password">) {
  return (
    <MailMeALink
      title={metadata.title}
      lead="We will mail you a link to choose a new one."
      action={requestPasswordReset}
      next={nextPath((await searchParams).next)}
    />
  );
}

import { nextPath } from "@/lib/http/next-path";
import { resendConfirmation } from "../actions";
import { MailMeALink } from "../mail-me-a-link";

export const metadata = { title: "Resend your confirmation" };

export default async function ResendConfirmationPage({ searchParams }: PageProps<"/resend-confirmation">) {
  return (
    <MailMeALink
      title={metadata.title}
      lead="If the first link never came or has expired, we will mail you another."
      action={resendConfirmation}
      next={nextPath((await searchParams).next)}
    />
  );
}

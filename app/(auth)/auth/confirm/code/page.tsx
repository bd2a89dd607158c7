import Link from "next/link";
import { redirect } from "next/navigation";
import { Field } from "@/components/forms/field";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { AuthCard } from "@/components/shell/auth-card";
import { currentUser } from "@/lib/entitlements";
import { nextPath, withNext } from "@/lib/http/next-path";
import { confirmCode } from "../../../actions";
import { EmailField } from "../../../credential-fields";
import { mailedAddress } from "../../../mailed-address";

export const metadata = { title: "Check your email", robots: { index: false } };

/** It is under /auth/confirm because the cookies of a sign-up in progress are sent only there. */
export default async function CodePage({ searchParams }: PageProps<"/auth/confirm/code">) {
  const next = nextPath((await searchParams).next);
  if (await currentUser()) redirect(next);
  const email = await mailedAddress();

  return (
    <AuthCard
      title={metadata.title}
      lead={`Open the link that we sent to ${email ?? "you"}, or enter its code here. It works once, within an hour.`}
      footer={
        <>
          No mail? Look in your spam folder, or wait a minute and{" "}
          <Link href={withNext("/sign-in/link", next)} className="link underline">
            ask for a new one
          </Link>
          .
        </>
      }
    >
      <Form action={confirmCode} values={email ? { email, next } : { next }}>
        {!email && <EmailField />}
        <Field
          name="code"
          label="Code"
          inputMode="numeric"
          autoComplete="one-time-code"
          maxLength={20}
          required
        />
        <Submit>Continue</Submit>
      </Form>
    </AuthCard>
  );
}

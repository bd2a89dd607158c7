import { redirect } from "next/navigation";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { AuthCard } from "@/components/shell/auth-card";
import { requireUser } from "@/lib/entitlements";
import { nextPath, withNext } from "@/lib/http/next-path";
import { setPassword } from "../actions";
import { NewPasswordField } from "../credential-fields";
import { hasResetCookie } from "../reset-cookie";

export const metadata = { title: "Choose a new password" };

export default async function ResetPasswordPage({ searchParams }: PageProps<"/reset-password">) {
  const next = nextPath((await searchParams).next);
  const user = await requireUser();
  if (!(await hasResetCookie(user.id))) redirect(withNext("/forgot-password", next));
  return (
    <AuthCard title={metadata.title} lead={`For ${user.email}. Your other devices will be signed out.`}>
      <Form action={setPassword} values={{ next }}>
        <NewPasswordField label="New password" />
        <Submit>Save password</Submit>
      </Form>
    </AuthCard>
  );
}

import type { ReactNode } from "react";
import { SignedInAs } from "@/components/forms/signed-in-as";
import { Logo } from "@/components/shell/logo";
import { currentUser } from "@/lib/entitlements";
import { ignoreOutage } from "@/lib/runtime/outage";

export default async function AuthLayout({ children }: { children: ReactNode }) {
  // During an outage, only the pages that need the user should fail. They look the user up themselves.
  const user = await ignoreOutage("Postgres", currentUser());
  return (
    <main className="mx-auto flex min-h-dvh max-w-md flex-col items-center justify-center gap-6 px-4 py-10 has-data-wide:max-w-2xl">
      <Logo />
      <SignedInAs userId={user?.id}>{children}</SignedInAs>
    </main>
  );
}

import { CircleUser, LogOut } from "lucide-react";
import Link from "next/link";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { signOut } from "./actions";

/** A link to the signed-in account, and a sign-out button. `next` is where the following sign-in redirects to. */
export function SignOut({ email, next = "" }: { email: string; next?: string }) {
  return (
    <Form action={signOut} values={{ next }}>
      <div className="flex items-center justify-between gap-1">
        <Link
          href="/account"
          title="Your account"
          className="flex min-w-0 flex-1 items-center gap-2.5 rounded-lg px-2.5 py-2 text-sm text-subtle hover:bg-muted hover:text-foreground"
        >
          <CircleUser aria-label="Your account:" className="size-4 shrink-0" />
          <span className="truncate">{email}</span>
        </Link>
        <Submit variant="ghost" size="icon" aria-label="Sign out" title="Sign out">
          <LogOut className="not-only:hidden" />
        </Submit>
      </div>
    </Form>
  );
}

import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import type { ButtonProps } from "@/components/ui/button";
import { visitPortal } from "./actions";

/** Opens Stripe's portal. A button and not a link, because each visit needs a new session. */
export function PortalButton({ orgId, ...button }: { orgId: string } & ButtonProps) {
  return (
    <Form action={visitPortal} values={{ orgId }} className="justify-items-end">
      <Submit variant="outline" {...button} />
    </Form>
  );
}

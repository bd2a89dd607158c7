import { SearchX } from "lucide-react";
import { ButtonLink } from "@/components/ui/button";
import { EmptyState } from "@/components/ui/empty-state";

export default function NotFound() {
  return (
    <div className="py-16">
      <EmptyState
        icon={SearchX}
        title="There is nothing here"
        action={<ButtonLink href="/dashboard">Go to the dashboard</ButtonLink>}
      >
        It may have been deleted, or it may belong to another account.
      </EmptyState>
    </div>
  );
}

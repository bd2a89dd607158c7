import { Lock } from "lucide-react";
import { Badge } from "@/components/ui/badge";

/** Marks a row that is read-only because the org is over its limit. `readOnlyIds` says which are. */
export function ReadOnlyBadge() {
  return (
    <Badge>
      <Lock className="mr-1 size-3" />
      Read-only
    </Badge>
  );
}

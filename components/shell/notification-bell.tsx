import { Bell } from "lucide-react";
import { ButtonLink } from "@/components/ui/button";
import type { Member } from "@/lib/entitlements";
import { countUnread } from "@/lib/notifications/inbox";

export async function NotificationBell({ member }: { member: Member }) {
  const unread = await countUnread(member);
  return (
    <ButtonLink
      href="/notifications"
      variant="ghost"
      size="icon"
      aria-label={unread > 0 ? `Notifications, ${unread} unread` : "Notifications"}
      className="relative ml-auto size-10"
    >
      <Bell />
      {unread > 0 && (
        <span className="absolute top-0.5 right-0.5 min-w-4 rounded-full bg-accent px-1 text-center text-[11px] text-on-accent leading-4">
          {unread > 9 ? "9+" : unread}
        </span>
      )}
    </ButtonLink>
  );
}

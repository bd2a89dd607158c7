import { Bell } from "lucide-react";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { LocalTime } from "@/components/ui/local-time";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber } from "@/components/ui/pager";
import { requireMember } from "@/lib/entitlements";
import { notificationsPage } from "@/lib/notifications/inbox";
import { nameInSentence } from "@/lib/orgs/personal";
import { readNotifications } from "./actions";

export const metadata = { title: "Notifications" };

export default async function NotificationsPage({ searchParams }: PageProps<"/notifications">) {
  const member = await requireMember();
  const { org } = member;
  const query = await searchParams;
  const page = pageNumber(query);
  const { items: notifications, more } = await notificationsPage(member, page);
  const [newest] = notifications;

  return (
    <>
      <PageHeader
        title={metadata.title}
        action={
          page === 1 &&
          newest?.unread && (
            <Form action={readNotifications} values={{ orgId: org.id, upTo: newest.at }}>
              <Submit variant="outline">Mark all as read</Submit>
            </Form>
          )
        }
      >
        The latest about {nameInSentence(org)}. {org.personal ? "You" : "Admins and owners"} also get these by
        mail.
      </PageHeader>
      <Card>
        {newest ? (
          <ul aria-label="Notifications" className="divide-y text-sm">
            {notifications.map(({ id, title, body, action, path, at, unread }) => (
              <li key={id} className="flex flex-wrap items-center gap-x-6 gap-y-3 px-5 py-4">
                <div className="wrap-anywhere min-w-0 flex-1 basis-72 space-y-1">
                  <p className="font-medium">
                    {title} {unread && <Badge tone="accent">New</Badge>}
                  </p>
                  <p className="text-subtle">{body}</p>
                  <p className="text-subtle text-xs">
                    <LocalTime at={at} timeZone={org.timeZone} to="minute" />
                  </p>
                </div>
                <ButtonLink href={path} variant="outline" size="sm">
                  {action}
                </ButtonLink>
              </li>
            ))}
          </ul>
        ) : (
          <EmptyState icon={Bell} title={page === 1 ? "No notifications yet" : "No more notifications"}>
            You will hear from us when a limit is near, a trial is ending or a payment fails.
          </EmptyState>
        )}
        <Pages query={query} more={more} />
      </Card>
    </>
  );
}

import Link from "next/link";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { LocalTime } from "@/components/ui/local-time";
import { formatNumber } from "@/lib/catalog";
import type { AbuseFlag } from "@/lib/operator/abuse";
import { dismissAbuseFlag } from "./actions";

const SHARED = {
  mailbox: "share one mailbox",
  network: "signed up from one IP address",
  device: "signed up on one device",
};

function headline({ kind, size, spike }: AbuseFlag) {
  if (kind !== "spike") return `${formatNumber(size)} accounts ${SHARED[kind]}`;
  return (
    spike &&
    `${formatNumber(size)} ${spike.capability} on ${spike.day}, against ${formatNumber(spike.usual)} on a usual day`
  );
}

export function Finding({ flag }: { flag: AbuseFlag }) {
  const { id, emails, orgs, size, dismissed_at } = flag;
  return (
    <li className="flex flex-wrap items-start justify-between gap-3 px-5 py-4">
      <div className="wrap-anywhere min-w-0 flex-1 basis-64 space-y-1.5">
        <p className="font-medium">{headline(flag)}</p>
        {emails.length > 0 && (
          <p className="text-subtle">
            {emails.join(", ")}
            {size > emails.length && ` and ${formatNumber(size - emails.length)} more`}
          </p>
        )}
        <p className="flex flex-wrap gap-x-4 gap-y-1">
          {orgs.map((org) => (
            <Link
              key={org.id}
              href={`/admin/customers/${org.id}`}
              prefetch={false}
              className="text-accent hover:underline"
            >
              {org.name}
            </Link>
          ))}
          {orgs.length === 0 && <span className="text-subtle">No organizations</span>}
        </p>
        <p className="text-subtle text-xs">
          {dismissed_at ? "Dismissed" : "Flagged"}{" "}
          <LocalTime at={dismissed_at ?? flag.created_at} timeZone="UTC" />
        </p>
      </div>
      {!dismissed_at && (
        <Form action={dismissAbuseFlag} values={{ id: String(id) }}>
          <Submit variant="outline" size="sm" aria-label={`Dismiss: ${headline(flag)}`}>
            Dismiss
          </Submit>
        </Form>
      )}
    </li>
  );
}

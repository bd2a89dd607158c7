import Link from "next/link";
import { Card, CardHeader } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import type { Impact } from "@/lib/billing";

/** `query` names the change, so that the owner can choose what stays active before confirming it. */
export function Consequences({ impact: { gains, losses, over }, query }: { impact: Impact; query: string }) {
  return (
    <>
      {over.length > 0 && (
        <Notice tone="warning" title="Where you will be over">
          <ul className="my-2 space-y-2">
            {over.map(({ key, summary, excess }) => (
              <li key={key}>
                <span className="font-medium text-foreground">{summary}.</span> {describeExcess(excess)}
              </li>
            ))}
          </ul>
          Nothing is deleted, and an upgrade restores it all. You cannot add more while you are over.{" "}
          {over.some(({ excess }) => excess !== "usable") && (
            <Link
              href={`/over-limit?${query}`}
              prefetch={false}
              className="font-medium text-accent underline"
            >
              Choose what stays active
            </Link>
          )}
        </Notice>
      )}
      <Changes title="What you will lose" changes={losses} />
      <Changes title="What you will gain" changes={gains} />
    </>
  );
}

function describeExcess(excess: Impact["over"][number]["excess"]) {
  if (excess === "usable") return "The excess stays usable.";
  const days = excess.readOnlyAfterDays;
  return `The excess turns read-only ${days === 0 ? "with" : `${days} ${days === 1 ? "day" : "days"} after`} the change.`;
}

function Changes({ title, changes }: { title: string; changes: Impact["losses"] }) {
  if (changes.length === 0) return null;
  return (
    <Card aria-label={title}>
      <CardHeader title={title} />
      <dl className="mt-4 text-sm">
        {changes.map(({ key, name, from, to }) => (
          <div key={key} className="flex flex-wrap justify-between gap-x-4 border-t px-5 py-2.5">
            <dt className="font-medium">{name}</dt>
            <dd>
              <span className="text-subtle">{from} →</span> {to}
            </dd>
          </div>
        ))}
      </dl>
    </Card>
  );
}

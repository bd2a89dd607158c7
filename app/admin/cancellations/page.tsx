import { MessageSquareText } from "lucide-react";
import Link from "next/link";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber } from "@/components/ui/pager";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { CANCEL_REASONS } from "@/lib/billing/cancellations";
import { currentName } from "@/lib/catalog";
import { currentCatalog, requireOperator } from "@/lib/entitlements";
import { cancellations } from "@/lib/operator/cancellations";
import { Utc } from "../customers/list-parts";

export const metadata = { title: "Cancellations" };

const REASONS = new Map(Object.entries(CANCEL_REASONS));

export default async function CancellationsPage({ searchParams }: PageProps<"/admin/cancellations">) {
  await requireOperator();
  const query = await searchParams;
  const page = pageNumber(query);
  const [{ items, more }, catalog] = await Promise.all([cancellations(page), currentCatalog()]);

  return (
    <>
      <PageHeader title={metadata.title}>
        Why owners cancelled, where they chose to say, newest first. Times are UTC.
      </PageHeader>
      <Card>
        {items.length === 0 ? (
          <EmptyState icon={MessageSquareText} title="No answers yet">
            The app and Stripe's portal both ask.
          </EmptyState>
        ) : (
          <Table label="Cancellations">
            <thead>
              <tr>
                {["When", "Org", "Plan", "Reason", "Comment"].map((title) => (
                  <HeadCell key={title}>{title}</HeadCell>
                ))}
              </tr>
            </thead>
            <tbody>
              {items.map(
                ({
                  stripe_subscription_id: id,
                  org_id,
                  name,
                  plan,
                  feedback,
                  comment,
                  cancelled_at,
                  undone,
                }) => (
                  <tr key={id}>
                    <Cell>
                      <Utc at={cancelled_at} />
                    </Cell>
                    <Cell>
                      <Link
                        href={`/admin/customers/${org_id}`}
                        className="font-medium text-accent hover:underline"
                      >
                        {name}
                      </Link>
                    </Cell>
                    <Cell>
                      {currentName(catalog, { key: plan, name: plan })} {undone && <Badge>Undone</Badge>}
                    </Cell>
                    <Cell>{feedback && (REASONS.get(feedback) ?? feedback)}</Cell>
                    <Cell className="wrap-anywhere min-w-48">{comment}</Cell>
                  </tr>
                ),
              )}
            </tbody>
          </Table>
        )}
        <Pages query={query} more={more} />
      </Card>
    </>
  );
}

import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { PageHeader } from "@/components/ui/page-header";
import { Pager, position } from "@/components/ui/pager";
import { requireOperator } from "@/lib/entitlements";
import { catalogHistory, requirePublished } from "@/lib/operator/catalog/history";
import { Differences } from "../differences";
import { reviewPath } from "../proposal";

export const metadata = { title: "Catalog history" };

const PATH = "/admin/catalog/history";

export default async function HistoryPage({ searchParams }: { searchParams: Promise<{ from?: unknown }> }) {
  await requireOperator();
  const from = position.parse((await searchParams).from);
  const [{ versions, older }, { version: base }] = await Promise.all([
    catalogHistory(from),
    requirePublished(),
  ]);
  return (
    <>
      <PageHeader title={metadata.title}>
        A rollback is published as a new version, and moves no subscriber.
      </PageHeader>
      {versions.map(({ version, who, publishedAt, differences }) => (
        <Card key={version} aria-label={`Version ${version}`}>
          <CardHeader
            title={`Version ${version}`}
            action={
              version === base ? (
                <Badge tone="accent">Live</Badge>
              ) : (
                <ButtonLink
                  href={reviewPath({ base, edit: { type: "rollback", version } })}
                  prefetch={false}
                  variant="outline"
                  size="sm"
                >
                  Roll back to this
                </ButtonLink>
              )
            }
          >
            By {who} on <LocalTime at={publishedAt} timeZone="UTC" to="minute" /> UTC
          </CardHeader>
          {differences?.length ? (
            <Differences differences={differences} />
          ) : (
            <CardBody className="text-sm text-subtle">
              {differences ? "The same terms as the version before." : "The first version."}
            </CardBody>
          )}
        </Card>
      ))}
      <Pager
        links={{ Newest: from !== undefined && PATH, Older: older !== undefined && `${PATH}?from=${older}` }}
      />
    </>
  );
}

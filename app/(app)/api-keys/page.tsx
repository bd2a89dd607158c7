import { KeyRound } from "lucide-react";
import { notFound } from "next/navigation";
import { FormDialog } from "@/components/forms/form-dialog";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { LocalTime } from "@/components/ui/local-time";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber } from "@/components/ui/pager";
import { hasRole, requireMember } from "@/lib/entitlements";
import { env } from "@/lib/env";
import { nameInSentence } from "@/lib/orgs/personal";
import { apiKeysPage } from "@/lib/orgs/queries";
import { settings } from "@/lib/runtime/settings";
import { revokeKey } from "./actions";
import { NewKey } from "./new-key";

const TITLE = "API keys";

// A page keeps its title even when it is not found.
export const generateMetadata = () => (settings().api ? { title: TITLE } : {});

export default async function ApiKeysPage({ searchParams }: PageProps<"/api-keys">) {
  const { org, role, db } = await requireMember();
  if (!settings().api) notFound();
  const query = await searchParams;
  const page = pageNumber(query);
  const { items: keys, more } = await apiKeysPage(db, org.id, page);
  const mayEdit = hasRole(role, "admin");

  return (
    <>
      <PageHeader title={TITLE} action={mayEdit && <NewKey orgId={org.id} appUrl={env().APP_URL} />}>
        A key can do anything that the API offers, for {nameInSentence(org)}.{" "}
        {!mayEdit && "Only an admin or an owner can create or revoke one."}
      </PageHeader>
      <Card>
        {keys.length === 0 ? (
          <EmptyState icon={KeyRound} title={page === 1 ? "No API keys yet" : "No more API keys"}>
            Your servers send one with each call to the API.
          </EmptyState>
        ) : (
          <ul aria-label="API keys" className="divide-y text-sm">
            {keys.map(({ id, name, hint, created_at, revoked_at }) => (
              <li key={id} className="flex items-center justify-between gap-4 px-5 py-3">
                <div className="min-w-0">
                  <p className="wrap-anywhere font-medium">{name}</p>
                  <p className="text-subtle">
                    Ends in <code>{hint}</code> · created{" "}
                    <LocalTime at={created_at} timeZone={org.timeZone} />
                  </p>
                </div>
                {revoked_at && <Badge>Revoked</Badge>}
                {!revoked_at && mayEdit && (
                  <FormDialog
                    trigger={
                      <Button variant="outline" size="sm" aria-label={`Revoke ${name}`}>
                        Revoke
                      </Button>
                    }
                    title={`Revoke ${name}?`}
                    description="Calls with this key will be refused from now on. This cannot be undone."
                    action={revokeKey}
                    values={{ orgId: org.id, keyId: id }}
                    submit="Revoke key"
                    destructive
                  />
                )}
              </li>
            ))}
          </ul>
        )}
        <Pages query={query} more={more} />
      </Card>
    </>
  );
}

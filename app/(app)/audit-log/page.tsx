import { ScrollText } from "lucide-react";
import { notFound } from "next/navigation";
import { AuditEntries } from "@/components/audit-entries";
import { Gate } from "@/components/entitlements/gate";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { PageHeader } from "@/components/ui/page-header";
import { Pager, position } from "@/components/ui/pager";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { requireMember } from "@/lib/entitlements";
import { auditPage, hasAuditLogPage } from "@/lib/orgs/audit-log";
import { nameInSentence } from "@/lib/orgs/personal";

const TITLE = "Audit log";

// A page keeps its title even when it is not found.
export async function generateMetadata() {
  const { org } = await requireMember();
  return (await hasAuditLogPage(org.id)) ? { title: TITLE } : {};
}

export default async function AuditLogPage({ searchParams }: PageProps<"/audit-log">) {
  const member = await requireLinkedMember("/audit-log", await searchParams);
  const { org } = member;
  if (!(await hasAuditLogPage(org.id))) notFound();
  const before = position.parse((await searchParams).before);
  const { entries, older } = await auditPage(member, before);

  return (
    <>
      <PageHeader title={TITLE}>
        Every change to who has access to {nameInSentence(org)}, and to what. Nobody can edit it, but a
        deleted account’s address is erased.
      </PageHeader>
      {/* The gate only explains. It is row-level security that leaves `entries` empty on a lower plan. */}
      <Gate capability="audit_log">
        <Card>
          {entries.length === 0 && (
            <EmptyState icon={ScrollText} title="No more entries">
              The log starts on the day that {nameInSentence(org)} was created.
            </EmptyState>
          )}
          <AuditEntries entries={entries} timeZone={org.timeZone} />
          <Pager
            links={{
              Newest: before !== undefined && "/audit-log",
              Older: older !== undefined && `?before=${older}`,
            }}
          />
        </Card>
      </Gate>
    </>
  );
}

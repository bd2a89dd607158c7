import { Suspense } from "react";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { position } from "@/components/ui/pager";
import { Skeleton } from "@/components/ui/skeleton";
import { orgOfProject } from "@/features/logbook/org-of-project";
import { findProject } from "@/features/logbook/queries";
import { readOnlyIds, requireMember, settings, switchOrg } from "@/lib/entitlements";
import { AddEvent } from "./add-event";
import { Analytics } from "./analytics";
import { Events } from "./events";
import { Manage } from "./manage";
import { SendEvents } from "./send-events";

export const metadata = { title: "Project" };

export default async function ProjectPage({ params, searchParams }: PageProps<"/projects/[id]">) {
  const member = await requireMember();
  const { id } = await params;
  const project =
    (await findProject(member, id)) ?? switchOrg(member, await orgOfProject(member, id), `/projects/${id}`);
  const before = position.parse((await searchParams).before);
  const readOnly = (await readOnlyIds(member.org.id, "projects")).includes(project.id);

  return (
    <>
      <PageHeader
        title={project.name}
        action={<Manage orgId={member.org.id} project={project} readOnly={readOnly} />}
      />
      {readOnly ? (
        <Notice title="This project is read-only">
          It is beyond the limit on projects, so it takes no new events and cannot be renamed. You can still
          read or delete it.
        </Notice>
      ) : settings().api ? (
        <SendEvents projectId={project.id} />
      ) : (
        <AddEvent orgId={member.org.id} projectId={project.id} />
      )}
      <Events member={member} projectId={project.id} before={before} />
      <Suspense fallback={<Skeleton />}>
        <Analytics member={member} projectId={project.id} />
      </Suspense>
    </>
  );
}

import { FolderOpen, Plus } from "lucide-react";
import { UpgradePrompt } from "@/components/entitlements/upgrade-prompt";
import { Field } from "@/components/forms/field";
import { FormDialog } from "@/components/forms/form-dialog";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { PageHeader } from "@/components/ui/page-header";
import { Pages, pageNumber } from "@/components/ui/pager";
import { ProjectList } from "@/features/logbook/components/project-list";
import { projectsPage } from "@/features/logbook/queries";
import { requireMember } from "@/lib/entitlements";
import { addProject } from "./actions";

export const metadata = { title: "Projects" };

export default async function ProjectsPage({ searchParams }: PageProps<"/projects">) {
  const member = await requireMember();
  const query = await searchParams;
  const page = pageNumber(query);
  const { projects, more } = await projectsPage(member, page);

  return (
    <>
      <PageHeader
        title={metadata.title}
        action={
          <FormDialog
            trigger={
              <Button>
                <Plus /> New project
              </Button>
            }
            title="New project"
            description="Most people make one for each app or environment."
            action={addProject}
            values={{ orgId: member.org.id }}
            submit="Create project"
          >
            <Field name="name" label="Project name" maxLength={80} required />
          </FormDialog>
        }
      >
        Each project collects its own events.
      </PageHeader>
      <UpgradePrompt capability="projects" />
      <Card>
        {projects.length > 0 ? (
          <ProjectList projects={projects} org={member.org} />
        ) : (
          <EmptyState icon={FolderOpen} title={page === 1 ? "No projects yet" : "No more projects"}>
            Create one, and its page shows how to add events.
          </EmptyState>
        )}
        <Pages query={query} more={more} />
      </Card>
    </>
  );
}

import { Check } from "lucide-react";
import { ButtonLink } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { type Member, settings } from "@/lib/entitlements";
import { dashboardData } from "../dashboard-data";
import { ProjectList } from "./project-list";

/** Logbook's part of the dashboard: the first steps, and after the first event, the newest projects. */
export async function DashboardCard({ member }: { member: Member }) {
  const { projects, hasKey, hasEvents } = await dashboardData(member);

  if (hasEvents) {
    return (
      <Card className="space-y-2">
        <CardHeader
          title="Newest projects"
          action={
            <ButtonLink href="/projects" variant="outline" size="sm">
              All projects
            </ButtonLink>
          }
        />
        <ProjectList projects={projects} org={member.org} />
      </Card>
    );
  }

  const { api } = settings();
  const steps = [
    { title: "Create a project", text: "It collects events.", href: "/projects", done: projects.length > 0 },
    api && {
      title: "Create an API key",
      text: "It lets your code in.",
      href: "/api-keys",
      done: hasKey,
    },
    {
      title: api ? "Send an event" : "Add an event",
      text: `The project's page has the ${api ? "command" : "form"}.`,
      href: `/projects/${projects[0]?.id ?? ""}`,
      done: false,
    },
  ].filter((step) => step !== false);
  const next = steps.find(({ done }) => !done);

  return (
    <Card aria-label="Get started">
      <CardHeader title="Get started">{api ? "Three" : "Two"} steps to your first event.</CardHeader>
      <ol className="mt-4 text-sm">
        {steps.map((step, index) => (
          <li key={step.title} className="flex items-center gap-3 border-t px-5 py-3">
            <span className="grid size-7 shrink-0 place-items-center rounded-full bg-muted font-medium text-subtle">
              {step.done ? <Check aria-label="Done" className="size-4 text-success" /> : index + 1}
            </span>
            <span className="flex-1">
              <span className="block font-medium">{step.title}</span>
              <span className="text-subtle">{step.text}</span>
            </span>
            {step === next && (
              <ButtonLink href={step.href} size="sm" aria-label={`Start: ${step.title}`}>
                Start
              </ButtonLink>
            )}
          </li>
        ))}
      </ol>
    </Card>
  );
}

import { ChevronRight } from "lucide-react";
import Link from "next/link";
import { ReadOnlyBadge } from "@/components/entitlements/read-only-badge";
import { LocalTime } from "@/components/ui/local-time";
import { type Org, readOnlyIds } from "@/lib/entitlements";
import type { Project } from "../queries";

export async function ProjectList({ projects, org }: { projects: Project[]; org: Org }) {
  const readOnly = await readOnlyIds(org.id, "projects");
  return (
    <ul aria-label="Projects" className="divide-y overflow-hidden rounded-xl text-sm">
      {projects.map(({ id, name, created_at }) => (
        <li key={id}>
          <Link
            href={`/projects/${id}`}
            className="flex items-center gap-3 px-5 py-3 -outline-offset-4 hover:bg-muted/60"
          >
            <span className="min-w-0 flex-1">
              <span className="wrap-anywhere block font-medium">{name}</span>
              <span className="text-subtle">
                Created <LocalTime at={created_at} timeZone={org.timeZone} />
              </span>
            </span>
            {readOnly.includes(id) && <ReadOnlyBadge />}
            <ChevronRight className="size-4 text-subtle" />
          </Link>
        </li>
      ))}
    </ul>
  );
}

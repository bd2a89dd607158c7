import type { Tables } from "@/lib/clients/database.types";
import { db, MAX_ROWS, pages } from "@/lib/clients/supabase";
import { csvDownload } from "@/lib/http/csv";
import { getProject, type ProjectRef } from "./projects";

/** Every event of a project as a CSV download, oldest first, read a page at a time. */
export async function exportEvents(ref: ProjectRef): Promise<Response> {
  const project = await getProject(ref);
  const query = () => db().from("events").select().eq("org_id", ref.orgId).eq("project_id", ref.id);
  const batches = pages<Tables<"events">>((last) =>
    query()
      .gt("id", last?.id ?? 0)
      .order("id")
      .limit(MAX_ROWS),
  );
  const filename =
    project.name.replace(/[^\p{Letter}\p{Mark}\p{Number}]+/gu, "-").replace(/^-|-$/g, "") || "project";
  return csvDownload(
    `${filename}-events.csv`,
    ["id", "time", "project", "name", "data"],
    batches,
    (event) => [
      event.id,
      new Date(event.created_at).toISOString(),
      project.name,
      event.name,
      cell(event.data),
    ],
  );
}

function cell(data: Tables<"events">["data"]) {
  return typeof data === "number" ? data : JSON.stringify(data);
}

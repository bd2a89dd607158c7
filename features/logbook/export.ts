import type { Tables } from "@/lib/clients/database.types";
import { db, pages } from "@/lib/clients/supabase";
import { csvDownload } from "@/lib/http/csv";
import { getProject, type ProjectRef } from "./projects";

type ExportedEvent = Pick<Tables<"events">, "id" | "name" | "data" | "created_at">;

/** Every event of a project as a CSV download, oldest first, read about a megabyte at a time. */
export async function exportEvents(ref: ProjectRef): Promise<Response> {
  const project = await getProject(ref);
  const batches = pages<ExportedEvent>((last) =>
    db().rpc("events_to_export", { org: ref.orgId, project: ref.id, after_id: last?.id ?? 0 }),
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

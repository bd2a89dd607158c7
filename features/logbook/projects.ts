import { z } from "zod";
import { db, rows } from "@/lib/clients/supabase";
import { nameField, ProblemError, purgeSoon } from "@/lib/entitlements";

export const projectName = nameField();
export const projectParams = z.object({ id: z.guid("must be a project's id, which is a UUID.") });

export type ProjectRef = { orgId: string; id: string };

export const noSuchProject = () => new ProblemError("not_found", "There is no such project.");

/** No check of the limit here: the table's trigger refuses the insert, and the guard explains why. */
export function createProject({ orgId, name }: { orgId: string; name: string }) {
  return rows(db().from("projects").insert({ org_id: orgId, name }).select("id").single());
}

export async function listProjects(orgId: string, { after, limit }: { after?: string; limit: number }) {
  const query = db()
    .from("projects")
    .select("id, name, created_at")
    .eq("org_id", orgId)
    .order("id")
    .limit(limit);
  const found = await rows(after ? query.gt("id", after) : query);
  return {
    projects: found.map(({ id, name, created_at }) => ({
      id,
      name,
      createdAt: new Date(created_at).toISOString(),
    })),
    next: found[limit - 1]?.id ?? null,
  };
}

export async function getProject({ orgId, id }: ProjectRef) {
  return foundProject(await rows(db().from("projects").select("id, name").eq("org_id", orgId).eq("id", id)));
}

export async function renameProject({ orgId, id, name }: ProjectRef & { name: string }) {
  foundProject(
    await rows(db().from("projects").update({ name }).eq("org_id", orgId).eq("id", id).select("id")),
  );
}

export async function deleteProject({ orgId, id }: ProjectRef) {
  foundProject(await rows(db().from("projects").delete().eq("org_id", orgId).eq("id", id).select("id")));
  purgeSoon();
}

function foundProject<T>([project]: T[]): T {
  if (!project) throw noSuchProject();
  return project;
}

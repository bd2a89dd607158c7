import { rows } from "@/lib/clients/supabase";
import type { Member } from "@/lib/entitlements";
import { projectParams } from "./projects";

/** Which of the member's orgs has this project. Row-level security hides everyone else's. */
export async function orgOfProject({ db }: Member, id: string) {
  if (!projectParams.safeParse({ id }).success) return undefined;
  return (await rows(db.from("projects").select("org_id").eq("id", id)))[0]?.org_id;
}

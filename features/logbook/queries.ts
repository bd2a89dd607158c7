import { readPage } from "@/lib/clients/paging";
import { rows } from "@/lib/clients/supabase";
import type { Member } from "@/lib/entitlements";
import { recentDays } from "@/lib/metering/history";
import { projectParams } from "./projects";

// What Logbook's pages read. It goes through the member's own client, so row-level security applies.

export const EVENTS_PER_PAGE = 20;
export const NAMES_SHOWN = 10;

export type Project = { id: string; name: string; created_at: string };

/** Newest first. Pages count from 1. */
export async function projectsPage({ db, org }: Member, page = 1) {
  const query = db.from("projects").select("id, name, created_at").eq("org_id", org.id);
  const { items, more } = await readPage(query.order("created_at", { ascending: false }).order("id"), page);
  return { projects: items, more };
}

export async function findProject({ db, org }: Member, id: string): Promise<Project | undefined> {
  if (!projectParams.safeParse({ id }).success) return undefined;
  const [project] = await rows(
    db.from("projects").select("id, name, created_at").eq("org_id", org.id).eq("id", id),
  );
  return project;
}

/** Newest first. `older` is what to pass as `before` for the next page, if there is one. */
export async function eventsPage({ db, org }: Member, projectId: string, before = Number.MAX_SAFE_INTEGER) {
  const found = await rows(
    db
      .from("events")
      .select("id, name, data, created_at")
      .eq("org_id", org.id)
      .eq("project_id", projectId)
      .lt("id", before)
      .order("id", { ascending: false })
      .limit(EVENTS_PER_PAGE + 1),
  );
  const events = found.slice(0, EVENTS_PER_PAGE);
  return { events, older: found.length > EVENTS_PER_PAGE ? events.at(-1)?.id : undefined };
}

export async function eventsPerDay({ db, org }: Member, projectId: string) {
  const counted = await rows(
    db.from("event_days").select("day, events").eq("org_id", org.id).eq("project_id", projectId),
  );
  return recentDays().map((day) => ({
    day,
    total: Number(counted.find((row) => row.day?.startsWith(day))?.events ?? 0),
  }));
}

/** The commonest names. Postgres returns none to an org without advanced analytics. */
export async function eventsByName({ db, org }: Member, projectId: string) {
  const counted = await rows(
    db
      .from("event_breakdown")
      .select("name, events")
      .eq("org_id", org.id)
      .eq("project_id", projectId)
      .order("events", { ascending: false })
      .order("name")
      .limit(NAMES_SHOWN),
  );
  return counted.map(({ name, events }) => ({ name: String(name), total: Number(events) }));
}

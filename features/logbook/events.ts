import { z } from "zod";
import type { Json } from "@/lib/clients/database.types";
import { DatabaseError, db, rows } from "@/lib/clients/supabase";
import { noSuchProject, type ProjectRef } from "./projects";

const MAX_DATA_BYTES = 32_000;
const FOREIGN_KEY_VIOLATION = "23503";

// It came out of JSON.parse, and is kept as it is: a copy made by Zod would drop a key named __proto__.
const data = z
  .custom<Json>()
  .refine(
    (value) => Buffer.byteLength(JSON.stringify(value ?? null)) <= MAX_DATA_BYTES,
    `must be at most ${MAX_DATA_BYTES} bytes of JSON.`,
  );

export const eventBatch = z.object({
  events: z.array(z.object({ name: z.string().min(1).max(120), data: data.optional() })).min(1),
});

/** All of the batch is stored, or none of it. */
export async function addEvents({ orgId, id }: ProjectRef, { events }: z.output<typeof eventBatch>) {
  const batch = events.map(({ name, data }) => ({ org_id: orgId, project_id: id, name, data: data ?? {} }));
  await rows(db().from("events").insert(batch)).catch((error) => {
    throw error instanceof DatabaseError && error.code === FOREIGN_KEY_VIOLATION ? noSuchProject() : error;
  });
}

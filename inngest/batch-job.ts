import { cron, eventType } from "inngest";
import { z } from "zod";
import { inngest } from "@/lib/clients/inngest";

/** A run starts no batch after this long. */
export const TIME_LIMIT_MS = 30_000;

type BatchJobOptions = { id: string; schedule: string; events?: string[] };

/**
 * Defines an Inngest job that works in batches, on a cron `schedule` and on any of `events`. `runBatch` returns false
 * when it is done, true to be called again, or a cursor to be called again with. When its time is up, the job sends
 * itself an event and a new run continues. It uses no Inngest steps, because each is billed as an execution.
 */
export function batchJob(
  { id, schedule, events = [] }: BatchJobOptions,
  runBatch: (cursor?: string) => Promise<string | boolean>,
) {
  const unfinished = eventType(`tollgate/${id}.unfinished`, {
    schema: z.object({ cursor: z.string().optional() }),
  });
  const triggers = [cron(schedule), ...[unfinished.name, ...events].map((event) => ({ event }))];
  return inngest.createFunction({ id, triggers }, async ({ event }) => {
    const deadline = performance.now() + TIME_LIMIT_MS;
    let cursor = unfinished.schema.safeParse(event.data).data?.cursor;
    do {
      const more = await runBatch(cursor);
      if (!more) return;
      cursor = more === true ? undefined : more;
    } while (performance.now() < deadline);
    await inngest.send(unfinished.create({ cursor }));
  });
}

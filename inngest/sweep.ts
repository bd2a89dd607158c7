import { cron, eventType } from "inngest";
import { z } from "zod";
import { inngest } from "@/lib/clients/inngest";

export const TIME_LIMIT_MS = 30_000;

type Sweep = { id: string; schedule: string; events?: string[] };

/**
 * A job that repeats `runBatch` while it returns something to go on from. It has no steps, because Inngest counts
 * each as an execution; when its shift is over, it hands what is left to another run.
 */
export function sweep(
  { id, schedule, events = [] }: Sweep,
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

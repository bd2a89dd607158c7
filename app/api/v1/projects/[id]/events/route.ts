import { z } from "zod";
import { addEvents, eventBatch } from "@/features/logbook/events";
import { projectParams } from "@/features/logbook/projects";
import { guardRoute } from "@/lib/entitlements";

export const POST = guardRoute(
  {
    params: projectParams,
    input: eventBatch,
    rate: "api_rate",
    perRequest: { batch_size: ({ events }) => events.length },
    meter: "api_calls",
    docs: { summary: "Send events", status: 201, reply: z.object({ accepted: z.int() }) },
  },
  async ({ orgId, params, input }) => {
    await addEvents({ orgId, ...params }, input);
    return Response.json({ accepted: input.events.length }, { status: 201 });
  },
);

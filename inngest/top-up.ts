import { eventType } from "inngest";
import { z } from "zod";
import { sweepTopUps, topUp } from "@/lib/billing/top-ups/run";
import { inngest } from "@/lib/clients/inngest";
import { batchJob } from "./batch-job";

/** Postgres emits it when usage, a refusal or a sync shows that an org needs a top-up. */
const topUpDue = eventType("tollgate/top_up.due", { schema: z.object({ orgId: z.uuid() }) });

/** Buys a pack for an org whose balance is low. It uses no steps: its progress is in Postgres and Stripe. */
export const topUpOrg = inngest.createFunction({ id: "top-up", triggers: [topUpDue] }, ({ event, runId }) =>
  topUp(event.data.orgId, { actor: "job:top-up", cause: `run:${runId}` }),
);

/** Catches what no event announces: a retry that falls due, a pack that expires, or an attempt whose process died. */
export const sweepAllTopUps = batchJob({ id: "sweep-top-ups", schedule: "12,27,42,57 * * * *" }, sweepTopUps);

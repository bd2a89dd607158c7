import { MOVE_REQUESTED, moveNextOrg } from "@/lib/operator/moves";
import { batchJob } from "./batch-job";

/** Moves subscribers to another version of their plan. Progress is in Postgres, so a failed run can resume. */
export const moveSubscribers = batchJob(
  { id: "move-subscribers", schedule: "10,40 * * * *", events: [MOVE_REQUESTED] },
  moveNextOrg,
);

import { pruneBatch } from "@/lib/operator/retention";
import { batchJob } from "./batch-job";

// In a function, because `npm run doctor` imports this file with tsx, which has no `import.meta.glob`.
const retentionFiles = () =>
  import.meta.glob("../features/*/retention.ts", { eager: true, import: "default" });

export const prune = batchJob({ id: "prune", schedule: "43 4 * * *" }, (cursor) =>
  pruneBatch(cursor, undefined, retentionFiles()),
);

import { reviewDueOrgs } from "@/lib/entitlements/reviews";
import { batchJob } from "./batch-job";

/** Flags orgs that are over a limit, reminds and clears them, and sends any event that was left unsent. */
export const reviewOrgs = batchJob({ id: "review-orgs", schedule: "*/10 * * * *" }, reviewDueOrgs);

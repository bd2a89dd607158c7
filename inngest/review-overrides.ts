import { mailOverrideReview } from "@/lib/operator/overrides/mail";
import { batchJob } from "./batch-job";

/** Mails operators the weekly list of overrides. Monday's later runs only retry the mails that failed. */
export const reviewOverrides = batchJob({ id: "review-overrides", schedule: "0 8,12,16 * * 1" }, async () => {
  await mailOverrideReview();
  return false;
});

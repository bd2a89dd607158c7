import { mailOverrideReview } from "@/lib/operator/overrides/mail";
import { sweep } from "./sweep";

/** Monday's later runs send only what an earlier one could not. */
export const reviewOverrides = sweep({ id: "review-overrides", schedule: "0 8,12,16 * * 1" }, async () => {
  await mailOverrideReview();
  return false;
});

import { unlessMissing } from "@/lib/clients/stripe";
import type { Paced, Wait } from "../pace";
import { READ_REQUESTS, readBilling } from "../read";
import { type CompareInput, compare } from "./compare";
import type { Finding, Progress, Step } from "./progress";

const BATCH = 10;
/** How long to wait before rereading a suspect, so that the webhook for a very recent change can arrive. */
export const WEBHOOK_WAIT_MS = 5_000;

const WRONG_KEY =
  "Stripe knows none of our customers, so nothing was changed. Is STRIPE_SECRET_KEY from another mode or account?";

/** Rereads the next batch of suspects one by one, as a sync would. Only those that still differ become findings. */
export async function confirm(progress: Progress, paced: Paced, wait: Wait): Promise<Step> {
  const { suspects, confirmed } = progress;
  const batch = suspects.slice(confirmed, confirmed + BATCH);
  if (batch.length === 0) return { phase: "repair" };
  if (confirmed === 0) await wait(WEBHOOK_WAIT_MS);

  const inputs: CompareInput[] = [];
  const missing: Finding[] = [];
  for (const { customer, orgId } of batch) {
    const read = customer
      ? await paced(READ_REQUESTS, () => readBilling(customer)).catch(unlessMissing)
      : orgId && { orgId };
    if (read) inputs.push(read);
    else {
      const detail = "Stripe has never had this customer, so nothing backs what the org holds.";
      missing.push({ orgId, customer, kind: "missing_customer", direction: "too_much", detail });
    }
  }
  const { known, findings } = await compare(inputs);
  // Stripe still returns a deleted customer. So if it knows none of ours, the key is wrong.
  if (missing.length > 0 && progress.known + known === 0) return { phase: "done", stopped: WRONG_KEY };
  return { phase: "confirm", confirmed: batch.length, known, findings: [...findings, ...missing] };
}

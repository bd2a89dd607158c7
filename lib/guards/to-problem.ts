import { z } from "zod";
import { isStripeOut } from "@/lib/clients/stripe";
import { DatabaseError } from "@/lib/clients/supabase";
import { noteRefusal } from "@/lib/entitlements/check-log";
import { standingOf } from "@/lib/entitlements/evaluate";
import { limitRefusal } from "@/lib/entitlements/refusals";
import { currentView } from "@/lib/entitlements/snapshot-cache";
import type { Problem, ProblemCode } from "@/lib/entitlements/types";
import { ProblemError, problem } from "@/lib/http/problem";
import { log } from "@/lib/runtime/log";
import { Outage } from "@/lib/runtime/outage";
import { requestId } from "@/lib/runtime/request-id";

/** What our SQL raises, with a message meant for the caller. The hint names the field. */
const RAISED: Record<string, ProblemCode> = {
  PT400: "invalid_request",
  PT402: "limit_reached",
  PT403: "forbidden",
  PT404: "not_found",
  PT409: "conflict",
};

const countRefusal = z.object({
  orgId: z.string(),
  capability: z.string(),
  limit: z.number(),
  used: z.number(),
  amount: z.number(),
});

/** Turns anything thrown into what the caller may see. The rest goes to the log. */
export async function toProblem(error: unknown): Promise<Problem> {
  if (error instanceof ProblemError) return error.problem;
  if (error instanceof DatabaseError) {
    const code = RAISED[error.code];
    const plain = code && problem(code, error.message, { field: error.hint });
    if (plain) return code === "limit_reached" ? withOffer(error).catch(() => plain) : plain;
  }
  if (error instanceof Outage || isStripeOut(error)) {
    log("warn", "A request met an outage", { error });
    const what = error instanceof Outage && error.service !== "Stripe" ? "The service" : "Billing";
    return problem("unavailable", `${what} is unavailable right now. Try again in a moment.`);
  }
  log("error", "A request failed", { error });
  const id = await requestId();
  return problem("internal", `Something went wrong on our side.${id ? ` Request ${id}.` : ""}`);
}

/** An ask of nothing more is a write to something read-only, which Postgres has already put in words. */
async function withOffer({ details, message }: DatabaseError) {
  const { orgId, capability, ...ask } = countRefusal.parse(JSON.parse(details ?? ""));
  const standing = await standingOf(orgId, await currentView(orgId));
  const refusal = {
    ...limitRefusal(standing, capability, ask),
    ...(ask.amount === 0 && { detail: message }),
  };
  noteRefusal(standing, refusal);
  return refusal;
}

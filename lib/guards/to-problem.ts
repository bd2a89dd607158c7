import { z } from "zod";
import { isStripeOut } from "@/lib/clients/stripe";
import { DatabaseError } from "@/lib/clients/supabase";
import { recordRefusal } from "@/lib/entitlements/check-log";
import { checkContextOf } from "@/lib/entitlements/evaluate";
import { limitRefusal } from "@/lib/entitlements/refusals";
import { currentSnapshot } from "@/lib/entitlements/snapshot-cache";
import type { Problem, ProblemCode } from "@/lib/entitlements/types";
import { ProblemError, problem } from "@/lib/http/problem";
import { log } from "@/lib/runtime/log";
import { Outage } from "@/lib/runtime/outage";
import { requestId } from "@/lib/runtime/request-id";

/** The error codes that our SQL raises with a message meant for the caller. Their hint names the field. */
const SQL_PROBLEMS: Record<string, ProblemCode> = {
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
  // After a retry, the AI SDK wraps what the last try threw.
  if (error instanceof Error && "lastError" in error) return toProblem(error.lastError);
  if (error instanceof ProblemError) return error.problem;
  if (error instanceof DatabaseError) {
    const code = SQL_PROBLEMS[error.code];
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

/** Adds the upgrade offer to a count trigger's refusal. Amount 0 marks a write to a read-only row, which keeps its message. */
async function withOffer({ details, message }: DatabaseError) {
  const { orgId, capability, ...request } = countRefusal.parse(JSON.parse(details ?? ""));
  const context = await checkContextOf(orgId, await currentSnapshot(orgId));
  const refusal = {
    ...limitRefusal(context, capability, request),
    ...(request.amount === 0 && { detail: message }),
  };
  recordRefusal(context, refusal);
  return refusal;
}

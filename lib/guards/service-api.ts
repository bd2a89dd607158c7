import { z } from "zod";
import { MAX_UNITS, type MeterKey } from "@/lib/catalog";
import { type Decision, MAX_KEY_LENGTH } from "@/lib/entitlements/consume";
import { nameField } from "@/lib/http/fields";
import { invalid, problemResponse } from "@/lib/http/problem";
import pricing from "../../pricing.config";
import { setUsageHeaders } from "./limit-headers";

// What the routes for your other back ends have in common.

const meters = Object.entries(pricing.capabilities).flatMap(([key, { kind }]) =>
  kind === "meter" ? [key as MeterKey] : [],
);

export const meterField = z.enum(meters, `must be a meter: ${meters.join(", ")}.`);
export const amountField = z.int("must be a whole number from 1 to 10^15.").min(1).max(MAX_UNITS);
export const actorField = nameField({ max: 200 });

/** For a guard's `refusedFields`: what a caller may expect of any route that charges or grants. */
export const serviceRefusals = {
  key: "Send it as the Idempotency-Key header.",
  dryRun: "Every call takes effect. To look first, read GET /orgs/{id}/entitlements.",
};

export function idempotencyKey({ headers }: Request) {
  const key = headers.get("idempotency-key") ?? undefined;
  if (key === "" || (key && key.length > MAX_KEY_LENGTH)) {
    throw invalid("Idempotency-Key", `must have 1 to ${MAX_KEY_LENGTH} characters.`);
  }
  return key;
}

/** With `created`, the reply is a 201 that names what was made. */
export function usageResponse(decision: Decision, created?: { id: string | null }) {
  const { problem, used, remaining, limit, resetsAt, warning } = decision;
  const body = { ...created, used, remaining, limit, resetsAt, warning };
  const response = problem ? problemResponse(problem) : Response.json(body, { status: created ? 201 : 200 });
  setUsageHeaders(response.headers, decision);
  return response;
}

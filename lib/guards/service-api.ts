import { z } from "zod";
import { type ActionOf, MAX_UNITS, type MeterKey } from "@/lib/catalog";
import type { Decision } from "@/lib/entitlements/consume";
import { MAX_KEY_LENGTH } from "@/lib/entitlements/new-call";
import { nameField } from "@/lib/http/fields";
import { invalid, problemResponse } from "@/lib/http/problem";
import pricing from "../../pricing.config";
import { setUsageHeaders } from "./limit-headers";

// What the routes for your other back ends have in common.

const meters = Object.entries(pricing.capabilities).flatMap(([key, { kind }]) =>
  kind === "meter" ? [key as MeterKey] : [],
);

/** A Zod schema for the key of a meter in pricing.config.ts. */
export const meterField = z.enum(meters, `must be a meter: ${meters.join(", ")}.`);
/** A Zod schema for a number of units, from 1 to 10^15. */
export const amountField = z.int("must be a whole number from 1 to 10^15.").min(1).max(MAX_UNITS);
/** A Zod schema for who made a change, as the audit log will name them. */
export const actorField = nameField({ max: 200 });

const tokenCount = z.int("must be a whole number from 0 to 10^15.").min(0).max(MAX_UNITS);
/** A Zod schema for a model call's tokens. */
export const tokensField = z.strictObject({
  input: tokenCount.describe("All of the prompt's tokens."),
  output: tokenCount,
  cachedInput: tokenCount.optional().describe("How many of `input` came from a cache."),
});

/** A Zod schema for a call to a meter: its `capability`, an `amount` or an `action`, and who makes it. */
export const usageInput = z
  .object({
    capability: meterField,
    amount: amountField.optional(),
    // Checked against the published costs, which can change with no deploy.
    action: (z.string().max(40) as z.ZodType as z.ZodType<ActionOf<MeterKey>>)
      .optional()
      .describe("In place of `amount`: one of the meter's costs."),
    count: amountField
      .optional()
      .describe("How many times an action with a flat cost is done. The default is 1."),
    tokens: tokensField.optional().describe("For an action that is charged by tokens."),
    userId: z.guid("must be a UUID.").optional().describe("The member whose budget it counts against."),
    apiKeyId: z.guid("must be a UUID.").optional().describe("The API key whose budget it counts against."),
  })
  .refine(({ amount, action }) => amount !== undefined || action !== undefined, {
    path: ["amount"],
    error: "must be given, or else an action.",
  });

/** For `refusedFields` on a route that consumes or grants: answers 400 to a `key` or a `dryRun` in the input. */
export const serviceRefusals = {
  key: "Send it as the Idempotency-Key header.",
  dryRun: "Every call takes effect. To look first, read GET /orgs/{id}/entitlements.",
};

/**
 * Returns a request's `Idempotency-Key` header, or undefined if it has none.
 * Throws a ProblemError if it is empty or longer than 255 characters.
 */
export function idempotencyKey({ headers }: Request) {
  const key = headers.get("idempotency-key") ?? undefined;
  if (key === "" || (key && key.length > MAX_KEY_LENGTH)) {
    throw invalid("Idempotency-Key", `must have 1 to ${MAX_KEY_LENGTH} characters.`);
  }
  return key;
}

/**
 * Returns the HTTP response for a Decision, with the X-Usage-* headers: the usage as JSON, or the refusal's problem.
 * Pass `created` to answer 201 with the `id` of what was made, such as a hold.
 */
export function usageResponse(decision: Decision, created?: { id: string | null; maxOutput?: number }) {
  const { problem, used, remaining, limit, resetsAt, warning } = decision;
  const body = { ...created, used, remaining, limit, resetsAt, warning };
  const response = problem ? problemResponse(problem) : Response.json(body, { status: created ? 201 : 200 });
  setUsageHeaders(response.headers, decision);
  return response;
}

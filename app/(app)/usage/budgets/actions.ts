"use server";

import { refresh } from "next/cache";
import { z } from "zod";
import { findCapability, limitHint, MAX_UNITS, type MeterKey, readLimit } from "@/lib/catalog";
import { DatabaseError, rows } from "@/lib/clients/supabase";
import { catalogFor, guardAction, hasRole, ProblemError, setBudget } from "@/lib/entitlements";
import { invalid, notFoundError } from "@/lib/http/problem";
import { budgetScopes } from "./scopes";

const fields = z.object({
  capability: z.string().max(40),
  scope: z.enum(["member", "key"]),
  /** Left out for the default. */
  subjectId: z.guid().optional(),
  /** As typed. Empty removes the budget. */
  limit: z.string("Enter a budget.").trim().max(40, "Use at most 40 characters."),
  /** The figure that the form was drawn with. Left out if there was none. */
  expected: z.coerce.number().int().min(0).max(MAX_UNITS).optional(),
});

export const saveBudget = guardAction(
  { role: "admin", input: fields },
  async ({ input, org, role, db, by }) => {
    const { scope, subjectId = null, expected = null } = input;
    const meter = findCapability(await catalogFor(org.id), input.capability);
    if (meter?.kind !== "meter" || meter.hidden || !budgetScopes(org).includes(scope)) throw notFoundError();
    const limit = input.limit === "" ? null : readLimit(meter, input.limit);
    if (limit === undefined) throw invalid("limit", `must be ${limitHint(meter)}.`);

    if (scope === "member" && subjectId && !hasRole(role, "owner")) {
      const owners = db.from("members").select("user_id").match({ org_id: org.id, role: "owner" });
      if ((await rows(owners.eq("user_id", subjectId))).length > 0)
        throw new ProblemError("forbidden", "Only an owner can change an owner's budget.");
    }
    await setBudget({
      orgId: org.id,
      capability: input.capability as MeterKey,
      ...(scope === "member" ? { userId: subjectId } : { apiKeyId: subjectId }),
      limit: limit === "unlimited" ? MAX_UNITS : limit,
      expected,
      reason: "Changed on the budgets page",
      by,
    }).catch((error: unknown) => {
      // Postgres names a field of the API, which this form does not have.
      if (!(error instanceof DatabaseError && error.code === "PT404")) throw error;
      throw new ProblemError(
        "not_found",
        scope === "key" ? "That key is revoked." : "That person is no longer a member.",
      );
    });
    refresh();
  },
);

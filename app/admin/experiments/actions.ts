"use server";

import { refresh } from "next/cache";
import { redirect } from "next/navigation";
import { z } from "zod";
import { guardOperatorAction } from "@/lib/entitlements";
import { endExperiment, startExperiment } from "@/lib/operator/experiments";
import { experimentFields, VARIANT_KEYS } from "@/lib/operator/experiments/design";

/**
 * Turns flat form fields such as `variants.0.weight` into an array. A validation error names its field by the
 * same path.
 */
function nested(form: Record<string, unknown>) {
  const variants = VARIANT_KEYS.map((_, index) => ({
    weight: form[`variants.${index}.weight`],
    setting: form[`variants.${index}.setting`],
  }));
  return { ...form, variants: variants.filter(({ weight }) => weight !== undefined) };
}

export const beginExperiment = guardOperatorAction(
  { input: z.preprocess(nested, experimentFields) },
  async ({ input, by }) => redirect(`/admin/experiments/${await startExperiment(input, by)}`),
);

export const finishExperiment = guardOperatorAction(
  { input: z.object({ id: z.coerce.number().int().positive() }) },
  ({ input, by }) => endExperiment(input.id, by).then(refresh),
);

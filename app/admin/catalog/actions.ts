"use server";

import { redirect } from "next/navigation";
import { z } from "zod";
import { guardOperatorAction } from "@/lib/entitlements";
import { draftOfEdit, type Proposal, publishEdit } from "@/lib/operator/catalog/edit";
import { readCostForm, readPlanForm, readPrice } from "@/lib/operator/catalog/form";
import { requirePublished } from "@/lib/operator/catalog/history";
import { baseVersion, proposalFields, reviewPath } from "./proposal";

const typed = z.string().max(200, "Use at most 200 characters.");
const contact = z.string().max(500, "Use at most 500 characters.").optional();
const target = z.object({ base: baseVersion, key: typed });

/**
 * Validates the edit before redirecting to its review, so that an error appears on the form, beside what was
 * typed.
 */
async function review(proposal: Proposal) {
  await draftOfEdit(proposal);
  redirect(reviewPath(proposal));
}

export const reviewPlan = guardOperatorAction(
  { input: z.object({ type: z.enum(["plan", "new-plan"]), base: baseVersion, contact }).catchall(typed) },
  async ({ input: { base, type, ...fields } }) => {
    const { catalog } = await requirePublished(base);
    await review({ base, edit: readPlanForm(catalog, type, fields) });
  },
);

export const reviewAddon = guardOperatorAction(
  { input: target.extend({ month: typed, year: typed }) },
  async ({ input: { base, key, ...price } }) => {
    const { currency } = (await requirePublished(base)).catalog;
    await review({ base, edit: { type: "addon", key, price: readPrice(price, currency) } });
  },
);

export const reviewPrompt = guardOperatorAction(
  { input: target.extend({ prompt: typed.trim().min(1, "Enter a prompt.") }) },
  ({ input: { base, key, prompt } }) => review({ base, edit: { type: "prompt", key, prompt } }),
);

export const reviewCost = guardOperatorAction(
  { input: target.extend({ actionKey: typed }).catchall(typed) },
  async ({ input: { base, key, actionKey, ...fields } }) => {
    const { catalog } = await requirePublished(base);
    await review({ base, edit: readCostForm(catalog, key, actionKey, fields) });
  },
);

export const publishPricing = guardOperatorAction({ input: proposalFields }, async ({ input, by }) => {
  const { version } = await publishEdit(input, by);
  redirect(`/admin/catalog?published=${version}`);
});

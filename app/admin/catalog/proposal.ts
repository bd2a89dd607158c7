import { z } from "zod";
import { catalogEdit, type Proposal } from "@/lib/operator/catalog/edit";

// An edit is encoded in its review page's URL, so there is no draft to store and the link can be shared.

const MAX_LENGTH = 20_000;

export const baseVersion = z.coerce.number().int().min(1);

const json = z
  .string()
  .max(MAX_LENGTH)
  .transform((text): unknown => {
    try {
      return JSON.parse(text);
    } catch {
      return undefined;
    }
  });

export const proposalFields = z.object({ base: baseVersion, edit: json.pipe(catalogEdit) });

export const fieldsOf = ({ base, edit }: Proposal) => ({ base: String(base), edit: JSON.stringify(edit) });

export const reviewPath = (proposal: Proposal) =>
  `/admin/catalog/review?${new URLSearchParams(fieldsOf(proposal))}`;

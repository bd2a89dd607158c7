import { z } from "zod";
import { findCapability, limitHint, readLimit } from "@/lib/catalog";
import { currentCatalog, ProblemError } from "@/lib/entitlements";

const checkbox = z.literal("on").optional();

export const overrideForm = z
  .object({
    orgId: z.guid().toLowerCase(),
    source: z.enum(["override", "promotion"]),
    capability: z.string().max(40),
    value: z.string().trim().min(1, "Enter a value.").max(40),
    soft: checkbox,
    until: z
      .union([z.literal(""), z.iso.date().regex(/^[2-8]/)], "Enter a date before the year 9000.")
      .optional(),
    noEnd: checkbox,
    reason: z.string().trim().min(1, "Say why.").max(500),
  })
  .refine(({ until, noEnd }) => Boolean(until) !== Boolean(noEnd), {
    path: ["until"],
    error: "Choose either an end date or “No end”.",
  });

type FormValues = z.output<typeof overrideForm>;

/** The console's form, turned into what `addGrant` takes. */
export async function grantFrom(form: FormValues) {
  const { orgId, capability, reason, until } = form;
  return {
    orgId,
    capability,
    reason,
    value: await valueFrom(form),
    until: until ? `${until}T00:00:00.000Z` : null,
  };
}

/** Parses the value that was typed. `addGrant` checks that it is valid for the capability. */
async function valueFrom({ capability: key, value, soft }: FormValues) {
  const capability = findCapability(await currentCatalog(), key);
  if (!capability) return value;
  switch (capability.kind) {
    case "gate":
      return z.stringbool().safeParse(value).data;
    case "tier":
      return value;
    case "count":
    case "per_request":
    case "meter":
    case "rate": {
      const limit = readLimit(capability, value);
      if (limit === undefined)
        throw new ProblemError("invalid_request", `Enter ${limitHint(capability)}.`, { field: "value" });
      return soft && limit !== "unlimited" ? { limit, soft: true } : limit;
    }
    default:
      return capability satisfies never;
  }
}

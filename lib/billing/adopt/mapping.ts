import { z } from "zod";
import type { Mistake } from "@/lib/catalog";
import { emailAddress } from "@/lib/http/email-address";

const MAX_PRICES = 500;
const MAX_MEMBERS = 1_000;

export const address = z
  .string("must be a mail address in quotes")
  .refine((text) => emailAddress.safeParse(text).success, {
    error: ({ input }) => `"${input}" is not a mail address`,
  })
  .pipe(emailAddress);

// Prices from before 2020 can have any id.
const priceId = z
  .string()
  .regex(
    /^[\w.+-]{1,255}$/,
    "is not a price's id, such as price_1Nx3: look for a space or another stray character",
  )
  .refine((id) => !id.startsWith("prod_"), "is a product's id. Give the id of each of its prices");

const shape = z.strictObject(
  {
    prices: z
      .record(
        priceId,
        z.string("must be the key of a plan or an add-on, in quotes").trim(),
        'must be an object, such as { "price_1Nx3": "a_plan_key" }',
      )
      .refine((prices) => Object.keys(prices).length > 0, "must map at least one price")
      .refine((prices) => Object.keys(prices).length <= MAX_PRICES, `can map at most ${MAX_PRICES} prices`),
    members: z
      .record(
        z.string().regex(/^cus_\w{1,250}$/, "is not a customer's id, such as cus_Na6d"),
        z
          .array(address, "must be a list of mail addresses, the owner's first")
          .min(1, "must name the owner")
          .max(MAX_MEMBERS, `can name at most ${MAX_MEMBERS} people`)
          .refine((people) => new Set(people).size === people.length, "names an address twice"),
        'must be an object, such as { "cus_Na6d": ["owner@example.com"] }',
      )
      .default({}),
  },
  { error: ({ code }) => (code === "invalid_type" ? 'must be an object with "prices"' : undefined) },
);

/**
 * `prices` maps each existing Stripe price to a plan or add-on. `members` lists a customer's people by address. A
 * customer that is not listed gets one member, with the customer's own email.
 */
export type Mapping = z.output<typeof shape>;

export class MappingError extends Error {
  override name = "MappingError";

  constructor(readonly mistakes: Mistake[]) {
    const lines = mistakes.map(({ path, message }) => `  ${path || "(top level)"}: ${message}`);
    super(`Nothing was adopted, because of the mapping:\n${lines.join("\n")}`);
  }
}

/** Validates the mapping file's JSON. Throws a MappingError that lists every mistake with its path. */
export function parseMapping(input: unknown): Mapping {
  const parsed = shape.safeParse(input);
  if (parsed.success) return parsed.data;
  const mistakes = parsed.error.issues.map((issue) => {
    const [{ message } = issue] = issue.code === "invalid_key" ? issue.issues : [];
    return { path: issue.path.join("."), message };
  });
  throw new MappingError(mistakes);
}

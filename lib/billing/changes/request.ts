import { z } from "zod";
import { INTERVALS } from "@/lib/catalog";
import { MAX_CODE_LENGTH } from "../promotion-codes";

/** The most of one add-on that an org can buy. */
export const MAX_ADDON_QUANTITY = 1_000;

const key = z.string().max(40);
const code = z.string().max(MAX_CODE_LENGTH).optional();
const quantity = z
  .union([z.number(), z.string().regex(/^\d+$/).transform(Number)])
  .pipe(z.int().min(0).max(MAX_ADDON_QUANTITY));

/**
 * Parses a request to change a subscription: `{ plan, interval }` or `{ addon, quantity }`. Choosing the free plan
 * cancels. A request changes one thing, so that it is either an upgrade or a downgrade. An upgrade may have a
 * promotion `code`.
 */
export const changeRequest = z.union(
  [z.object({ plan: key, interval: z.enum(INTERVALS), code }), z.object({ addon: key, quantity, code })],
  `Choose a plan and how it is billed, or an add-on and a quantity from 0 to ${MAX_ADDON_QUANTITY}.`,
);

export type ChangeRequest = z.output<typeof changeRequest>;

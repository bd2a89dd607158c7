import { z } from "zod";
import { KINDS } from "@/lib/catalog";
import {
  type Entitlement,
  PROBLEMS,
  type Problem,
  type ProblemCode,
  SOURCES,
} from "@/lib/entitlements/types";
import { WARN_PERCENT } from "@/lib/entitlements/warning";

// What the API answers, for the OpenAPI document. A test checks real replies against these.

const limit = z.union([z.int(), z.literal("unlimited")]);
const time = z.iso.datetime();

export const problemReply = z.object({
  code: z.enum(Object.keys(PROBLEMS) as ProblemCode[]),
  status: z.int(),
  title: z.string(),
  detail: z.string().describe("What went wrong, in words that you can show."),
  field: z.string().nullable().describe("The part of the request that is wrong."),
  capability: z.string().nullable().describe("The feature or limit that refused."),
  limit: limit.nullable(),
  used: z.int().nullable(),
  remaining: limit.nullable(),
  resetsAt: time.nullable(),
  prompt: z.string().nullable(),
  upgradeUrl: z.url().nullable().describe("Leads to the cheapest higher plan that would allow the request."),
}) satisfies z.ZodType<Problem>;

const entitlement = z.object({
  kind: z.enum(KINDS),
  allowed: z.boolean().describe("A gate is open, or a limit has room for one more."),
  value: z
    .union([z.boolean(), z.string(), z.int()])
    .describe("Whether a gate is open, a tier, or the limit."),
  source: z.enum(SOURCES),
  until: time.nullable().describe("When the grant behind the value ends."),
  limit: limit.nullable(),
  soft: z.boolean().nullable().describe("A soft limit warns and lets through."),
  used: z.int().nullable(),
  remaining: limit.nullable().describe("Includes rollover, and what packs and pay-as-you-go would pay for."),
  resetsAt: time.nullable(),
  ceiling: z
    .int()
    .optional()
    .describe(
      "Only while rollover, packs or pay-as-you-go raise a hard limit: how high `used` can go in this period.",
    ),
  fromAddons: z.int().optional().describe("Only with add-ons: how much of the limit they give."),
  perSeat: z
    .int()
    .optional()
    .describe("Only for an allowance per seat: how much of the limit each member brings."),
  rollover: z
    .array(z.object({ units: z.int(), remaining: z.int(), expiresAt: time }))
    .optional()
    .describe(
      "Only if units rolled over into this period, oldest first. They are spent before the allowance.",
    ),
}) satisfies z.ZodType<Entitlement>;

/** The Zod schema of what `getEntitlements` returns, for a route's `docs.reply`. */
export const entitlementsReply = z.object({
  plan: z.string().describe("The plan's key."),
  planName: z.string(),
  flags: z.array(z.string()).describe("The feature flags that are on."),
  capabilities: z.record(z.string(), entitlement),
});

/** The Zod schema of the body that `usageResponse` sends, for a route's `docs.reply`. */
export const usageReply = z.object({
  used: z.int(),
  remaining: limit,
  limit,
  resetsAt: time.nullable(),
  warning: z.string().nullable().describe(`From ${WARN_PERCENT} of the limit.`),
});

import { z } from "zod";

/** The largest limit or amount. Sums of these stay exact in JavaScript and in Lua. */
export const MAX_UNITS = 10 ** 15;
/** How often a subscription can be billed. */
export const INTERVALS = ["month", "year"] as const;

const key = z
  .string()
  .regex(/^[a-z][a-z0-9_]{0,39}$/, "must be 1 to 40 lower-case letters, digits or _, starting with a letter");
// Postgres can store neither a NUL nor an unpaired surrogate.
const text = z
  .string()
  .trim()
  .min(1, "must not be empty")
  .refine((given) => !/\0|\p{Surrogate}/u.test(given), "must not contain a NUL or an unpaired surrogate");
const name = text.max(60, "must be at most 60 characters");
const sentence = text.max(200, "must be at most 200 characters");
const flag = z.boolean("must be true or false").optional();
const units = z.int("must be a whole number from 0 to 10^15").min(0).max(MAX_UNITS);

const hardLimit = z.union([units, z.literal("unlimited")], {
  error: 'must be a whole number from 0 to 10^15, or "unlimited"',
});
const limit = z.union([hardLimit, z.strictObject({ limit: units, soft: z.boolean() })], {
  error: 'must be a whole number from 0 to 10^15, "unlimited" or { limit, soft }',
});

/** The most periods that unused units can roll over for. */
export const MAX_ROLLOVER_PERIODS = 36;

// A plan's value of a meter, when it is more than a number.
const allowance = z.strictObject({
  limit: units,
  soft: z.boolean("must be true or false").default(false),
  // `limit` is for each member.
  perSeat: flag,
  // Unused units last for `periods` more periods, and an org holds at most `max` of them.
  rollover: z
    .strictObject({
      periods: z
        .int(`must be a whole number from 1 to ${MAX_ROLLOVER_PERIODS}`)
        .min(1)
        .max(MAX_ROLLOVER_PERIODS),
      max: units.min(1, "must be at least 1").optional(),
    })
    .optional(),
});

/** The largest price, in the currency's smallest unit. Stripe takes at most eight digits. */
export const MAX_MONEY = 99_999_999;
const AMOUNT_RULE = "must be a whole number of the currency's smallest unit";
const amount = z.int(AMOUNT_RULE).min(1).max(MAX_MONEY);
const per = z.int("must be a whole number from 1 to 10^9").min(1).max(1_000_000_000);

const tokenRate = z.int("must be a whole number from 0 to 10^9").min(0).max(1_000_000_000);
/** The Zod schema of what an action costs: a number of units, or units for each `per` tokens. */
export const costSchema = z.union(
  [
    units.min(1, "must be at least 1"),
    z.strictObject({
      input: tokenRate,
      output: tokenRate,
      cachedInput: tokenRate.optional(),
      per: per.default(1),
    }),
  ],
  { error: "must be a whole number of units, or { input, output, per } in whole numbers" },
);

const commonFields = {
  name,
  prompt: sentence,
  // Those who subscribed before the capability was added get only its default.
  newSubscribersOnly: flag,
  // Enforced, but on no pricing table, meter or mail.
  hidden: flag,
};
const fieldsWithUnit = {
  ...commonFields,
  unit: z.literal("bytes").optional(),
  // What a plan card calls one of them, where that is not the name less its "s".
  singular: name.optional(),
};

const capability = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.literal("gate"), ...commonFields, default: z.boolean() }),
  z.strictObject({
    kind: z.literal("tier"),
    ...commonFields,
    tiers: z.array(key).min(2).max(20),
    default: key,
  }),
  z.strictObject({
    kind: z.literal("count"),
    ...fieldsWithUnit,
    default: limit,
    excess: z
      .union([z.literal("usable"), z.strictObject({ readOnlyAfterDays: z.int().min(0).max(365) })], {
        error: 'must be "usable" or { readOnlyAfterDays }, from 0 to 365',
      })
      .default("usable"),
  }),
  z.strictObject({ kind: z.literal("per_request"), ...fieldsWithUnit, default: hardLimit }),
  z.strictObject({
    kind: z.literal("meter"),
    ...fieldsWithUnit,
    default: limit,
    period: z.enum(["day", "month", "year", "never"]),
    reset: z.enum(["anchor", "calendar"]).default("anchor"),
    // By action.
    costs: z.record(key, costSchema).optional(),
    // What `per` units cost you, in the currency's smallest unit. Customers never see it.
    unitCost: z.strictObject({ price: amount, per: per.default(1) }).optional(),
  }),
  z.strictObject({
    kind: z.literal("rate"),
    ...commonFields,
    default: hardLimit,
    window: z.enum(["second", "minute", "hour"]),
  }),
]);

/** Every kind of capability. */
export const KINDS = capability.options.map(({ shape }) => shape.kind.value);

const price = z.strictObject({ month: amount, year: amount.optional() });
// A lifetime plan has `once` alone, and is read as costing 0 a month.
const planPrice = z
  .strictObject({
    month: z.union([amount, z.literal(0)], AMOUNT_RULE).default(0),
    year: amount.optional(),
    once: amount.optional(),
  })
  .refine(({ month, once }) => month > 0 || once, {
    path: ["month"],
    error: "must be at least 1, unless the plan is paid for `once`",
  })
  .refine(({ month, year, once }) => !(once && (month || year)), {
    path: ["once"],
    error: "cannot stand beside a monthly or yearly price",
  });

const plan = z.strictObject({
  name,
  description: sentence.optional(),
  price: planPrice.optional(),
  // Where its button leads. The plan is listed, and customers cannot buy it themselves.
  contact: text
    .max(500, "must be at most 500 characters")
    .pipe(z.url({ protocol: /^(https?|mailto)$/, error: "must be an https: or mailto: URL" }))
    .optional(),
  recommended: flag,
  trial: z.strictObject({ days: z.int().min(1).max(730), card: z.boolean().default(true) }).optional(),
  // The price is for each member.
  perSeat: z.boolean().optional(),
  // By meter: what an owner may opt in to pay past the allowance, for each started `per` units.
  overage: z.record(z.string(), z.strictObject({ price: amount, per })).optional(),
  // No longer sold. Its subscribers keep it.
  retired: z.boolean().optional(),
  // Checked against each capability's kind in validate.ts.
  entitlements: z.record(
    z.string(),
    z.custom<Value>().meta({ type: ["boolean", "string", "integer", "object"] }),
  ),
});

const addon = z.strictObject({ name, price, adds: z.record(z.string(), units.min(1, "must be at least 1")) });

const pack = z.strictObject({
  name,
  capability: z.string(),
  amount: units.min(1, "must be at least 1"),
  price: amount,
  expiresAfterDays: z.int().min(1).max(3_650).optional(),
});

/** The Zod schema of a catalog's shape. Use `parseCatalog`, which also checks that its parts agree. */
export const catalogShape = z.strictObject({
  currency: z.string().regex(/^[a-z]{3}$/, 'must be a lower-case ISO 4217 code, such as "usd"'),
  // Turns Stripe Tax on. `code` is the products' tax code, and by default is the one set in your Stripe account.
  tax: z
    .strictObject({
      behavior: z.enum(["exclusive", "inclusive"], 'must be "exclusive" or "inclusive"'),
      code: z
        .string()
        .regex(/^txcd_\d{8}$/, 'must be a Stripe tax code, such as "txcd_10103001"')
        .optional(),
    })
    .optional(),
  promotionCodes: flag,
  // Stripe's Adaptive Pricing.
  localCurrency: flag,
  capabilities: z.record(key, capability),
  plans: z.record(key, plan),
  addons: z.record(key, addon).default({}),
  packs: z.record(key, pack).default({}),
});

/** Returns the JSON Schema of a pricing file, for editors. It does not check that a value suits its capability. */
export function pricingJsonSchema() {
  const file = catalogShape.extend({ $schema: z.string().optional() }).meta({ title: "Pricing" });
  return z.toJSONSchema(file, { io: "input", unrepresentable: "any", target: "draft-7" });
}

/** Returns the Zod schema of what a promotion or an override may set this capability to. */
export function valueSchema(of: Capability): z.ZodType<Value> {
  switch (of.kind) {
    case "gate":
      return z.boolean("must be true or false");
    case "tier":
      return z.enum(of.tiers, `must be one of ${of.tiers.join(", ")}`);
    case "count":
    case "meter":
      return limit;
    case "per_request":
    case "rate":
      return hardLimit;
  }
}

/** Returns the Zod schema for a plan's `value` of this capability. A meter's can also be per seat, and roll over. */
export function planValueSchema(of: Capability, value: unknown): z.ZodType<Value> {
  return of.kind === "meter" && typeof value === "object" && value !== null ? allowance : valueSchema(of);
}

/** The pricing after validation, with its defaults filled in. */
export type Catalog = z.output<typeof catalogShape>;
export type Capability = z.output<typeof capability>;
export type CapabilityInput = z.input<typeof capability>;
export type Kind = Capability["kind"];
export type Plan = z.output<typeof plan>;
export type PlanInput = z.input<typeof plan>;
export type Addon = z.output<typeof addon>;
export type Pack = z.output<typeof pack>;
export type Price = z.output<typeof planPrice>;
export type Tax = NonNullable<Catalog["tax"]>;
export type Interval = (typeof INTERVALS)[number];
export type Limit = number | "unlimited";
export type SoftLimit = { limit: number; soft: boolean };
export type Allowance = z.output<typeof allowance>;
export type AllowanceInput = z.input<typeof allowance>;
export type Value = boolean | string | number | Allowance;
export type Meter = Extract<Capability, { kind: "meter" }>;
export type Cost = z.output<typeof costSchema>;

import qs from "qs";
import type Stripe from "stripe";
import { z } from "zod";
import { ApiError, invalid } from "./errors";

// Parameters arrive form-encoded: every value is a string, and an empty one means "unset".

export const text = z.string().min(1).max(5000);
export const url = z.url({ protocol: /^https?$/ }).max(5000);
export const bool = z.enum(["true", "false"]).transform((value) => value === "true");
export const integer = z
  .string()
  .regex(/^-?\d{1,12}$/, "must be an integer")
  .transform(Number);
export const between = (min: number, max: number) => integer.pipe(z.number().min(min).max(max));
export const timestamp = between(0, 99_999_999_999);
export const timestampOrNow = z.union([z.literal("now"), timestamp]);
export const quantity = between(0, 999_999);
export const prorationBehavior = z.enum(["create_prorations", "always_invoice", "none"]);
export const interval = z.enum(["day", "week", "month", "year"]);

export const currency = z
  .string()
  .toLowerCase()
  .refine((code) => Intl.supportedValuesOf("currency").includes(code.toUpperCase()), "is not a currency");
export const percent = z
  .string()
  .regex(/^\d{1,3}(\.\d{1,4})?$/, "must be a number")
  .transform(Number)
  .pipe(z.number().max(100));
export const country = z
  .string()
  .toUpperCase()
  .regex(/^[A-Z]{2}$/, "must be a two-letter country code");
export const taxCode = text.regex(/^txcd_\d{8}$/, "is not a tax code");
export const taxBehavior = z.enum(["exclusive", "inclusive", "unspecified"]);
export const feedback = z.enum([
  "customer_service",
  "low_quality",
  "missing_features",
  "other",
  "switched_service",
  "too_complex",
  "too_expensive",
  "unused",
]);

const LOCALES =
  "auto bg cs da de el en en-GB es es-419 et fi fil fr fr-CA hr hu id it ja ko lt lv ms mt nb nl pl pt pt-BR ro ru sk sl sv th tr vi zh zh-HK zh-TW";
export const checkoutLocale = z.enum(`${LOCALES} ar he hi-IN`.split(" "));
export const portalLocale = z.enum(`${LOCALES} en-AU en-CA en-IE en-IN en-NZ en-SG`.split(" "));

export const emptyable = <T extends z.ZodType>(schema: T) =>
  z.preprocess((value) => (value === "" ? null : value), schema.nullable());

export const listOf = <T extends z.ZodType>(schema: T, max = 20) =>
  z.preprocess(
    (value) => (typeof value === "object" && value ? Object.values(value).flat() : value),
    z.array(schema).max(max),
  );

/** An object whose fields are all optional, and which refuses any other. */
export const optionalFields = <Shape extends z.ZodRawShape>(shape: Shape) => z.strictObject(shape).partial();

export const address = optionalFields({
  city: text,
  country,
  line1: text,
  line2: text,
  postal_code: text,
  state: text,
});

export const metadata = emptyable(z.record(z.string().max(40), z.string().max(500)));

/** Keys are merged, an empty value removes its key, and empty metadata removes them all. */
export function mergeMetadata(current: Stripe.Metadata, change?: Stripe.Metadata | null): Stripe.Metadata {
  if (change === null) return {};
  const entries = Object.entries({ ...current, ...change }).filter(([, value]) => value !== "");
  if (entries.length > 50) throw invalid("Metadata can have up to 50 keys.", "metadata");
  return Object.fromEntries(entries);
}

/** Copies the parameters that were sent onto an object that has fields of the same names. */
export function assign<T extends { metadata: Stripe.Metadata }>(
  target: T,
  { metadata, ...fields }: Partial<Omit<NoInfer<T>, "metadata">> & { metadata?: Stripe.Metadata | null },
): T {
  const sent = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.assign(target, Object.fromEntries(sent), {
    metadata: mergeMetadata(target.metadata, metadata),
  });
}

export function decodeForm(form: string): Record<string, unknown> {
  try {
    // `listOf` makes the arrays later. Parsed here, a metadata key such as "0" would become an array index.
    return qs.parse(form, {
      parseArrays: false,
      plainObjects: true,
      depth: 8,
      strictDepth: true,
      parameterLimit: 2000,
      throwOnLimitExceeded: true,
    });
  } catch (error) {
    throw invalid(`Invalid request: ${error instanceof Error ? error.message : error}`);
  }
}

export function parseParams<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input, { reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  throw toApiError(issues.find((issue) => issue.code === "unrecognized_keys") ?? issues[0]);
}

function toApiError(issue: z.core.$ZodIssue | undefined): ApiError {
  if (!issue) return new ApiError(400, "Invalid request.");
  const unknown = issue.code === "unrecognized_keys" ? issue.keys.slice(0, 1) : [];
  const param = [...issue.path, ...unknown].map((key, i) => (i ? `[${String(key)}]` : String(key))).join("");
  if (unknown.length > 0) return invalid(`Received unknown parameter: ${param}`, param, "parameter_unknown");
  if (issue.input === undefined)
    return invalid(`Missing required param: ${param}.`, param, "parameter_missing");
  if (issue.input === "") return invalid(`${param} cannot be unset.`, param, "parameter_invalid_empty");
  return invalid(`Invalid ${param}: ${issue.message}`, param);
}

import type { CapabilityKey, Kind, Limit } from "@/lib/catalog";

// Nothing here needs the server, so client components can import it.

export const SOURCES = [
  "plan",
  "trial",
  "addon",
  "promotion",
  "override",
  "suspension",
  "experiment",
] as const;
export const ROLES = ["member", "admin", "owner"] as const;

export type Source = (typeof SOURCES)[number];
export type Role = (typeof ROLES)[number];

/** What an org has of one capability. A field that does not apply to its kind is null. */
export type Entitlement = {
  kind: Kind;
  /** A gate is open, or a limit has room for one more. Always true of a tier. */
  allowed: boolean;
  /** `true` or `false`, a tier's name, or the limit. */
  value: boolean | string | number;
  source: Source;
  /** When the grant behind the value ends. */
  until: string | null;
  limit: Limit | null;
  soft: boolean | null;
  used: number | null;
  /** For a meter, it includes what packs and pay-as-you-go would pay for. */
  remaining: Limit | null;
  resetsAt: string | null;
  /** Only while packs or pay-as-you-go raise a hard limit: how high `used` can go in this period. */
  ceiling?: number;
  /** Only with add-ons: how much of the limit they give. */
  fromAddons?: number;
};

export type Entitlements = {
  plan: string;
  /** As it was sold, so a retired plan still has one. */
  planName: string;
  /** The feature flags that are on for the org. */
  flags: string[];
  capabilities: Record<CapabilityKey, Entitlement>;
};

/** The share of a limit from which replies warn and pages show its prompt. */
export const WARN_FROM = 0.8;

/** Every error's `code`, with its HTTP status and title. */
export const PROBLEMS = {
  invalid_request: [400, "Invalid request"],
  unauthenticated: [401, "Not authenticated"],
  limit_reached: [402, "Limit reached"],
  not_entitled: [403, "Not in your plan"],
  forbidden: [403, "Not allowed"],
  not_found: [404, "Not found"],
  conflict: [409, "Conflict"],
  too_large: [413, "Request too large"],
  rate_limited: [429, "Too many requests"],
  internal: [500, "Internal error"],
  unavailable: [503, "Temporarily unavailable"],
} as const;

export type ProblemCode = keyof typeof PROBLEMS;

/** The body of an error, as in RFC 9457. A field that does not apply is null. */
export type Problem = {
  code: ProblemCode;
  status: number;
  title: string;
  detail: string;
  field: string | null;
  capability: string | null;
  limit: Limit | null;
  used: number | null;
  remaining: Limit | null;
  resetsAt: string | null;
  prompt: string | null;
  /** Leads to the cheapest higher plan that would allow the request, if any would. */
  upgradeUrl: string | null;
};

export type ActionResult<Data> = { ok: true; data: Data } | { ok: false; problem: Problem };

import type { CapabilityKey, Kind, Limit } from "@/lib/catalog";
import type { Problem } from "@/lib/http/problem";

export { PROBLEMS, type Problem, type ProblemCode } from "@/lib/http/problem";
export { WARN_FROM } from "./warning";

// Nothing here needs the server, so client components can import it.

/** The kinds of grant that a value can come from. */
export const SOURCES = [
  "plan",
  "trial",
  "addon",
  "promotion",
  "override",
  "suspension",
  "experiment",
] as const;
/** Lowest first. */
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
  /** For a meter, it includes rollover, and what packs and pay-as-you-go would pay for. */
  remaining: Limit | null;
  resetsAt: string | null;
  /** Only while rollover, packs or pay-as-you-go raise a hard limit: how high `used` can go in this period. */
  ceiling?: number;
  /** Only with add-ons: how much of the limit they give. */
  fromAddons?: number;
  /** Only for an allowance per seat: how much of the limit each member brings. */
  perSeat?: number;
  /** Only if units rolled over into this period, oldest first. They are spent before the allowance. */
  rollover?: { units: number; remaining: number; expiresAt: string }[];
};

/** Everything that an org has. */
export type Entitlements = {
  plan: string;
  /** As it was sold, so a retired plan still has one. */
  planName: string;
  /** The feature flags that are on for the org. */
  flags: string[];
  capabilities: Record<CapabilityKey, Entitlement>;
};

/** What a guarded action returns: its handler's result, or why it was refused. */
export type ActionResult<Data> = { ok: true; data: Data } | { ok: false; problem: Problem };

// Everything that product code needs to check and meter what an org may do.
// Server only; client components import ./types.

export { metered } from "@/lib/ai/metered";
export { problemText, streamStarted } from "@/lib/ai/stream-errors";
export { requireLinkedMember, switchOrg } from "@/lib/auth/linked-member";
export { isOperator, requireOperator } from "@/lib/auth/operators";
export {
  currentUser,
  hasRole,
  hasSessionCookie,
  type Member,
  ORG_COOKIE,
  type Org,
  requireMember,
  requireUser,
  type User,
} from "@/lib/auth/session";
export { throttleEntitlementReads } from "@/lib/auth/throttle";
export { noteSignUp, recordSignUp, throttleForm } from "@/lib/auth/throttle-forms";
export {
  type Action,
  guardAction,
  guardOperatorAction,
  guardUserAction,
  publicAction,
} from "@/lib/guards/guard-action";
export { guardRoute } from "@/lib/guards/guard-route";
export { entitlementsReply, usageReply } from "@/lib/guards/replies";
export * from "@/lib/guards/service-api";
export { clientAddress } from "@/lib/http/client-address";
export { nameField, readMoney } from "@/lib/http/fields";
export { ProblemError, problemResponse } from "@/lib/http/problem";
export { purgeSoon } from "@/lib/orgs/purge";
export { settings } from "@/lib/runtime/settings";
export { type Budget, budgetOf, listBudgets, setBudget } from "./budgets";
export { currentCatalog, recentCatalog } from "./catalog";
export { can, catalogFor, getEntitlements, isReleased, limit } from "./checks";
export { consume, type Decision, refund } from "./consume";
export { type Excess, excessOf, MAX_PICKS, pickActive, rankedRows, readOnlyIds } from "./excess";
export { type Explanation, explain } from "./explain";
export { addGrant, grantFields, revokeGrant, setSuspended } from "./grants";
export { MAX_HOLD_SECONDS, type Reservation, release, reserve, type Settlement, settle } from "./holds";
export type { ConsumeOptions } from "./new-call";
export { grantPack } from "./packs";
export { refreshOrg } from "./snapshot-cache";
export type * from "./types";

// The one door to what an org may do. Server only; client components import ./types.

export { clientAddress } from "@/lib/clients/client-address";
export { currentCatalog } from "./catalog";
export { can, catalogFor, getEntitlements, isReleased, limit } from "./checks";
export { type ConsumeOptions, consume, type Decision, refund } from "./consume";
export { type Excess, excessOf, MAX_PICKS, pickActive, rankedRows, readOnlyIds } from "./excess";
export { type Explanation, explain } from "./explain";
export { nameField, readMoney } from "./fields";
export { addGrant, grantFields, revokeGrant, setSuspended } from "./grants";
export { type Action, guardAction, guardOperatorAction, guardUserAction, publicAction } from "./guard-action";
export { guardRoute } from "./guard-route";
export { MAX_HOLD_SECONDS, type Reservation, release, reserve, type Settlement, settle } from "./holds";
export { isOperator, requireOperator } from "./operators";
export { grantPack } from "./packs";
export { ProblemError, problemResponse } from "./problem";
export { entitlementsReply, usageReply } from "./replies";
export * from "./service-api";
export {
  currentUser,
  hasRole,
  type Member,
  ORG_COOKIE,
  type Org,
  requireMember,
  requireUser,
  type User,
} from "./session";
export { refreshOrg } from "./snapshot";
export { throttleEntitlementReads } from "./throttle";
export { noteSignUp, throttleForm } from "./throttle-forms";
export type * from "./types";

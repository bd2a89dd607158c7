import { quoteChange } from "@/lib/billing/changes/quote";
import { digestOf, termsOnSale } from "@/lib/billing/top-ups/terms";
import { limitText } from "@/lib/catalog";
import { reserve } from "@/lib/entitlements";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { capabilities, featureSamples } from "../../support/feature-samples";
import { operator } from "../../support/operator";
import { addMember, invitationLink, userId } from "../../support/people";
import { addProject } from "../../support/projects";
import { serviceApi } from "../../support/service-api";
import type { TestStack } from "../../support/test-stack";
import { signedIn } from "../../support/visitor";

export type World = Awaited<ReturnType<typeof makeWorld>>;

/** Who calls, and a valid input for everything that takes one. */
export async function makeWorld(stack: TestStack) {
  // Operators and the service token act on an org of their own, so that what they get through spoils nothing.
  const [org, other, user] = await Promise.all([stack.org("starter"), stack.org("pro"), stack.user()]);
  const { orgId } = org;
  const browsers = {
    owner: await signedIn(stack, org),
    user: await signedIn(stack, user),
    operator: await signedIn(stack, await operator(stack)),
  };
  for (const capability of ["projects", "seats"])
    await serviceApi(stack).override(orgId, capability, "unlimited");
  await serviceApi(stack).override(orgId, "api_rate", 100_000);
  await serviceApi(stack).override(orgId, "audit_log", true);
  const grantId = (await serviceApi(stack).override(other.orgId, "seats", 20)).body.id;
  const features = await featureSamples(stack, org, "Name");
  const { id } = (await addProject(org)).body;
  await browsers.owner.submit("inviteTeammate", { orgId, email: user.email, role: "member" });
  const token = (await invitationLink(stack, user.email)).split("/").at(-1);
  const [{ base, from, to, invitationId }] = await stack.sql(`select
    (select max(id)::int from catalog_versions) as base, (select id from invitations) as "invitationId",
    (select id::int from plan_versions where key = 'pro') as from, (select id::int from plan_versions where key = 'enterprise') as to`);
  const member = { orgId, memberId: await userId(stack, await addMember(stack, orgId)) };
  const upgrade = { addon: "extra_seats", quantity: 1 };
  const { quotedAt, token: quote } = await quoteChange(orgId, upgrade);

  const shown = digestOf(termsOnSale(await currentCatalog()));

  const [name, reason, day, time] = ["Name", "Why", "2099-01-31", "2099-01-31T09:30:00Z"];
  const [email, password, next] = ["new@example.com", "a long password", "/usage"];
  const usage = { capability: "api_calls", amount: 1 };
  const about = { orgId: other.orgId };
  const flag = { key: "flag", description: "Text", mode: "listed", percentage: "5", orgIds: other.orgId };
  const edit = { base, edit: JSON.stringify({ type: "prompt", key: "seats", prompt: "More" }) };
  const values = Object.entries(capabilities).map(([key, capability]) => [
    `value.${key}`,
    /gate|tier/.test(capability.kind) ? String(capability.default) : limitText(capability, 10),
  ]);

  return {
    org,
    orgIds: [orgId, other.orgId],
    browsers,
    /** By the part of the address that leads up to each. */
    segments: {
      ...features.segments,
      "/orgs/[id]": orgId,
      "[orgId]": other.orgId,
      "[holdId]": (await reserve(other.orgId, "api_calls", { amount: 5, ttlSeconds: 3_600 })).id,
      "versions/[id]": from,
      "[id]": 1,
      "[key]": "pro",
      "[token]": token,
      "[...unknown]": "nothing",
    },
    /** Beside the names that a page is seen to read. */
    queries: {
      ...features.queries,
      "/billing/change": { ...upgrade, org: orgId },
      "/billing/return": { checkout: "cs_test_1", org: orgId },
      "/over-limit": { org: orgId },
      "/usage": { org: orgId },
      "/usage/budgets": { org: orgId, meter: "api_calls", q: "example" },
      "/auth/confirm": { token_hash: "hash", type: "signup" },
      "/auth/callback": { code: "code", error: "access_denied", error_code: "user_banned" },
      "/orgs/[id]": { next },
      "/admin/catalog/review": edit,
      "/admin/customers/[orgId]/explain": { capability: "seats", at: time },
      "/admin/refusals": { q: name, page: 1 },
      "/admin/versions/[id]": { timing: "now" },
      "/usage/statements/[id]": { org: orgId },
    },
    bodies: {
      ...features.bodies,
      "/api/locked-features": { capability: "support", tier: "sla" },
      "/api/v1/orgs/[orgId]/usage": usage,
      "/api/v1/orgs/[orgId]/holds": { ...usage, ttlSeconds: 600 },
      "/api/v1/orgs/[orgId]/holds/[holdId]/settle": { amount: 1 },
      "/api/v1/orgs/[orgId]/packs": { ...usage, reason, actor: name, until: time },
      "/api/v1/orgs/[orgId]/budgets": {
        capability: "api_calls",
        userId: await userId(stack, other),
        limit: 9,
        reason,
        actor: name,
      },
      "/api/v1/orgs/[orgId]/overrides": {
        capability: "seats",
        value: 9,
        from: "2098-01-31T09:30:00Z",
        until: time,
        reason,
        actor: name,
      },
      "/api/webhooks/stripe": {
        id: "evt_1",
        type: "invoice.paid",
        created: quotedAt,
        data: { object: { customer: other.stripeCustomerId } },
      },
    },
    /** In an order in which each can be done. */
    actions: {
      signUp: { email, password, next },
      signIn: { email: other.email, password: other.password, next },
      continueWith: { provider: "github", next },
      signOut: { next },
      confirmLink: { token_hash: "hash", type: "signup" },
      requestSignInLink: { email, next },
      confirmCode: { email, code: "12345678", next },
      resendConfirmation: { email },
      requestPasswordReset: { email },
      setPassword: { password },
      addOrg: { name, timeZone: "Asia/Tokyo", next },
      joinOrg: { token },
      changeEmail: { email: "moved@example.com" },
      // The right one would end the session that these all share.
      changePassword: { current: "not the password", password },
      removeAccount: { confirmation: user.email },
      signOutEverywhere: {},

      addKey: { orgId, name },
      revokeKey: { orgId, keyId: id },
      keepActive: { orgId, capability: "projects", ids: [id] },
      ...features.actions,
      readNotifications: { orgId, upTo: time },
      inviteTeammate: { orgId, email, role: "member" },
      removeInvitation: { orgId, invitationId },
      saveBudget: { orgId, capability: "api_calls", scope: "member", subjectId: member.memberId, limit: "9" },
      changeRole: { ...member, role: "admin" },
      removeTeammate: member,
      changePlan: { orgId, ...upgrade, quotedAt, token: quote },
      undoPlanChange: { orgId },
      checkOut: { orgId, plan: "pro", interval: "month" },
      visitPortal: { orgId },
      buyPack: { orgId, pack: "calls_10k" },
      capOverage: { orgId, capability: "api_calls", cap: "50" },
      stopOverage: { orgId, capability: "api_calls" },
      saveTopUp: { orgId, capability: "api_calls", pack: "calls_10k", threshold: "5", cap: "50", shown },
      turnOffTopUp: { orgId, capability: "api_calls" },
      handOverOrg: member,
      leaveOrg: { orgId },
      saveOrg: { orgId, name, timeZone: "Asia/Tokyo" },
      removeOrg: { orgId, confirmation: name },

      dismissAbuseFlag: { id: 1 },
      acknowledgeAlert: { alertId: 1 },
      refreshCustomer: { ...about, from: "postgres" },
      grantCustomerPack: { ...about, ...usage, until: day, reason },
      addOverride: { ...about, source: "override", capability: "seats", value: "9", until: day, reason },
      revokeOverride: { ...about, grantId },
      setCustomerSuspended: { ...about, suspended: "false", reason },
      createFlag: flag,
      editFlag: flag,
      removeFlag: { key: flag.key },
      beginExperiment: {
        ...{ key: "trial", kind: "limit", plan: "free", capability: "seats", reason },
        ...{ "variants.0.weight": "1", "variants.1.weight": "1", "variants.1.setting": "9" },
      },
      finishExperiment: { id: 1 },
      beginMove: { from, to, timing: "renewal" },
      retryFailedOrgs: { id: 1 },
      stopMove: { id: 1 },
      reviewPlan: {
        ...{ base, type: "new-plan", key: "team", name, month: "5", trialDays: "7" },
        ...Object.fromEntries(values),
      },
      reviewAddon: { base, key: "extra_seats", month: "6", year: "60" },
      reviewPrompt: { base, key: "seats", prompt: "More" },
      reviewCost: { base, key: "api_calls", actionKey: "image", units: "5" },
      publishPricing: edit,
    },
  };
}

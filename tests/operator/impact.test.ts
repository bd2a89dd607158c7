import { expect, test } from "vitest";
import { confirmChange, quoteChange } from "@/lib/billing";
import { publishCatalog } from "@/lib/billing/publish";
import { parseCatalog } from "@/lib/catalog";
import { impactOfMove, impactOfPublishing } from "@/lib/operator/impact";
import { previewMove } from "@/lib/operator/moves";
import { listVersions } from "@/lib/operator/versions";
import { pricing } from "../support/example";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { by } from "../support/team";

const stack = useStack({ quick: true });
const service = serviceApi(stack);
const live = parseCatalog(pricing);
const draft = parseCatalog(structuredClone(pricing));
Object.assign(draft.plans.free.entitlements, { api_calls: 500, seats: 3 });
Object.assign(draft.plans.starter.entitlements, { projects: 4 });
draft.plans.starter.price = { month: 24_00, year: 240_00 };

async function org(plan, { projects = 0, calls = 0 }) {
  const { orgId } = await stack.org(plan);
  await stack.sql("insert into projects (org_id, name) select $1, 'P' from generate_series(1, $2::int)", [
    orgId,
    projects,
  ]);
  if (calls) await service.use(orgId, calls);
  return orgId;
}
const over = ({ orgs }) =>
  Object.fromEntries(orgs.filter(({ over }) => over.length).map(({ orgId, over }) => [orgId, over]));

test("the preview names exactly the orgs that would be over, from their real usage", async () => {
  await org("free", { calls: 900 });
  await stack.advance(32 * 86_400);
  const busy = await org("free", { calls: 501 });
  await org("free", { calls: 500 });
  const [crowded, , protectedByOverride] = [
    await org("starter", { projects: 5 }),
    await org("starter", { projects: 4 }),
    await org("starter", { projects: 9 }),
  ];
  await service.override(protectedByOverride, "projects", 20);
  await stack.settle();

  const { now, ifMoved } = await impactOfPublishing(draft, live);
  expect(over(now)).toEqual({ [busy]: [{ capability: "api_calls", used: 501, limit: 500 }] });
  expect(now.orgs.map(({ gains }) => gains)).toEqual(
    Array(3).fill([{ capability: "seats", before: 2, after: 3 }]),
  );
  expect(Object.keys(over(ifMoved)).sort()).toEqual([busy, crowded].sort());
  expect([now.monthlyRevenueChange, ifMoved.monthlyRevenueChange]).toEqual([0, 15_00]);

  await publishCatalog(draft, by);
  const [from, to] = await stack.sql(
    "select id::int from plan_versions where key = 'starter' order by number",
  );
  const move = await impactOfMove(from.id, to.id);
  expect(over(move)).toEqual({ [crowded]: [{ capability: "projects", used: 5, limit: 4 }] });
  expect(move.orgs).toHaveLength(2);
});

test("it leaves out subscribers of plans that do not change, and those who pay in another currency", async () => {
  const next = structuredClone(draft);
  next.plans.pro.entitlements.projects = 40;
  const nothing = { orgs: [], monthlyRevenueChange: 0 };
  expect((await impactOfPublishing(next, draft)).ifMoved).toMatchObject(nothing);
  expect((await impactOfPublishing({ ...draft, currency: "jpy" }, draft)).ifMoved).toMatchObject(nothing);
});

test("what a pack has paid for does not count against the limit", async () => {
  const orgId = await org("free", {});
  const body = { capability: "api_calls", amount: 2_000, reason: "A test", actor: "tests" };
  await service.call(orgId, "packs", { body });
  await service.use(orgId, 2_500);
  await stack.settle();
  const next = structuredClone(draft);
  next.plans.free.entitlements.api_calls = 400;
  expect(over((await impactOfPublishing(next, draft)).now)[orgId]).toEqual([
    { capability: "api_calls", used: 500, limit: 400 },
  ]);
});

test("it leaves out a subscriber who is cancelling, and usage that is reset by the time of the move", async () => {
  const [staying, cancelling] = [
    await org("starter", { calls: 9_000 }),
    await org("starter", { calls: 9_000 }),
  ];
  const request = { plan: "free", interval: "month" } as const;
  await confirmChange({ orgId: cancelling, request, ...(await quoteChange(cancelling, request)), by });
  await stack.settle();
  const next = structuredClone(draft);
  next.plans.starter.entitlements.api_calls = 5_000;
  const lowered = [{ capability: "api_calls", used: 9_000, limit: 5_000 }];

  const { ifMoved } = await impactOfPublishing(next, draft);
  expect(over(ifMoved)[staying]).toEqual(lowered);
  expect(ifMoved.orgs.map(({ orgId }) => orgId)).not.toContain(cancelling);

  await publishCatalog(next, by);
  const [to, from] = (await listVersions(1)).items.filter(({ key }) => key === "starter");
  expect(over((await previewMove(from, to, "now")).impact)).toEqual({ [staying]: lowered });
  const { impact } = await previewMove(from, to, "renewal");
  expect([impact.orgs.length, over(impact)]).toEqual([1, {}]);
});

test("the preview sees every org beyond its first page", async () => {
  await stack.sql("insert into orgs (name) select 'Org ' || n from generate_series(1, 2600) n");
  draft.plans.free.entitlements.projects = 2;
  expect((await impactOfPublishing(draft, live)).now.orgs).toHaveLength(2_604);
});

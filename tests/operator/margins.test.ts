import { expect, test } from "vitest";
import { confirmChange, quoteChange, setOverage, startPackCheckout } from "@/lib/billing";
import { readImpact } from "@/lib/billing/changes/read-impact";
import { publishCatalog } from "@/lib/billing/publish";
import { syncOrg } from "@/lib/billing/sync";
import { parseCatalog } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { consume, explain, grantPack } from "@/lib/entitlements";
import { draftOfEdit } from "@/lib/operator/catalog/edit";
import { readCostForm } from "@/lib/operator/catalog/form";
import { requirePublished } from "@/lib/operator/catalog/history";
import { impactOfPublishing } from "@/lib/operator/impact";
import { marginsAtLimit } from "@/lib/operator/margins";
import { marginsAtRealUsage } from "@/lib/operator/margins/real-usage";
import { startMove } from "@/lib/operator/moves";
import { listVersions } from "@/lib/operator/versions";
import { toVariables } from "@/local/environment";
import { runPricing } from "@/local/pricing";
import { buyer, by, submit } from "../billing/buyer";
import { GOOD_CARD, topUpsFor } from "../billing/top-up-buyer";
import { examplePricing, pricingFile, sellCredits } from "../support/example";
import { addMember } from "../support/people";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";

/** A credit costs a cent, so that Team's 5,000 cost more than its $20. */
function sell(draft, edit = (_draft) => {}) {
  sellCredits(draft);
  draft.capabilities.credits.unitCost = { price: 1 };
  draft.plans.starter.overage.credits = { price: 5_00, per: 1_000 };
  edit(draft);
}
const catalogWith = (edit?) => parseCatalog(examplePricing((draft) => sell(draft, edit)));
const catalog = catalogWith();

const stack = useStack({ quick: true, startAt: "2027-04-01T12:00:00Z", pricing: examplePricing(sell) });
const service = serviceApi(stack);
const DAY = 86_400;

async function use({ orgId }, amount: number) {
  expect((await consume(orgId, "credits", { amount })).allowed).toBe(true);
  await stack.settle();
}
const pricing = (args: string[], edit) =>
  runPricing(toVariables(stack.env), [...args, pricingFile(stack.dataDir, (draft) => sell(draft, edit))]);

let team;

test("each org earns what it pays and costs what it used in the last 30 days, in batches of any size", async () => {
  const [packer, gifted] = [await buyer(stack, "free"), await buyer(stack, "free")];
  team = await buyer(stack, "team");
  await addMember(stack, team.orgId);
  const { orgId, email } = packer;
  await submit(await startPackCheckout({ org: { id: orgId }, user: { email }, pack: "credits_2k", by }));
  await grantPack({ orgId: gifted.orgId, capability: "credits", amount: 500, reason: "Sorry", by });
  await stack.settle();
  // These are in the same period as the next calls, and will be too old to count.
  await use(packer, 600);
  await use(team, 1_000);
  await stack.advance(20 * DAY);
  await use(packer, 1_000);
  await use(gifted, 400);
  await use(team, 6_000);
  await stack.advance(12 * DAY);

  const [yearly, trial] = [await buyer(stack, "starter"), await buyer(stack, "free")];
  for (const request of [
    { plan: "starter", interval: "year" },
    { addon: "extra_storage", quantity: 3 },
  ])
    await confirmChange({ orgId: yearly.orgId, request, ...(await quoteChange(yearly.orgId, request)), by });
  const { id: coupon } = await stripe().coupons.create({ percent_off: 25, duration: "forever" });
  await stripe().subscriptions.update((await team.subscription()).id, { discounts: [{ coupon }] });
  await syncOrg(team.orgId, by);
  await submit(await trial.checkout("pro"));
  await stack.settle();
  await use(trial, 70);
  const metered = await buyer(stack, "starter");
  await setOverage({ orgId: metered.orgId, capability: "credits", cap: 50_00, by });
  await use(metered, 1_600);

  const real = await marginsAtRealUsage(catalog, { worst: 10 });
  expect(
    real.plans.map(({ name, orgs, losing, earns, costs }) => [name, orgs, losing, earns, costs]),
  ).toEqual([
    ["Free", 2, 2, 5_00, 14_00],
    ["Pro v1, on trial", 1, 1, 0, 70],
    // A twelfth of the yearly plan and its add-ons, then the monthly plan and two started blocks.
    ["Starter v1", 2, 0, Math.round((190_00 + 3 * 20_00) / 12) + 19_00 + 2 * 5_00, 16_00],
    ["Team v1", 1, 1, 30_00, 60_00],
  ]);
  const ids = ({ losers }) => losers.map((each) => each.orgId);
  expect(ids(real)).toEqual([team, packer, gifted, trial].map((each) => each.orgId));
  expect(await marginsAtRealUsage(catalog, { worst: 10, orgsPerBatch: 2 })).toEqual(real);
  expect(
    ids(await marginsAtRealUsage(catalog, { worst: 1, plan: real.plans[0].plan, orgsPerBatch: 2 })),
  ).toEqual([packer.orgId]);
});

test("diff prices real usage at the draft's unit cost, and warns of what reaches everyone or breaks code", async () => {
  const edit = ({ capabilities: { credits } }) => {
    credits.unitCost = { price: 1, per: 10 };
    credits.costs = { rewrite: 2, chat: credits.costs.chat };
  };
  const { output, exitCode } = await pricing(["diff"], edit);
  expect(exitCode).toBe(0);
  expect(output).toContain("A change of cost applies at once to every org");
  expect(output).toContain("It needs --redefine:\n  - capabilities.credits.costs.image: 10 credits");
  expect(output).toContain(
    "Team: earns $20, costs $5, margin $15 (75%). With 1 member. Before: earns $1,000, costs $2,500, margin −$1,500. With 50 members.",
  );
  expect(output).toContain("Team v1, 1 org: earns $30, costs $6, margin $24 (80%).");
  expect(output).toContain("Losing money: 2 orgs");
  expect(await pricing(["push"], edit)).toMatchObject({
    exitCode: 4,
    output: expect.stringContaining("can break deployed code"),
  });
});

test("pull has every key, and the console's edits keep them", async () => {
  const { output } = await runPricing(toVariables(stack.env), ["pull"]);
  const { $schema, ...pulled } = JSON.parse(output);
  expect(parseCatalog(pulled)).toEqual(catalog);
  const edit = { type: "prompt", key: "credits", prompt: catalog.capabilities.credits.prompt };
  expect((await draftOfEdit({ base: (await requirePublished()).version, edit })).catalog).toEqual(catalog);
});

test("the console changes no action's form, and adds none", async () => {
  const base = (await requirePublished()).version;
  const edit = (action, cost) => draftOfEdit({ base, edit: { type: "cost", key: "credits", action, cost } });
  await expect(edit("chat", 5)).rejects.toThrow("Only the pricing file");
  await expect(edit("constructor", 5)).rejects.toThrow("is not among the actions");
  const typed = { input: "2", output: "8", per: "1,000", cachedInput: "3" };
  expect(() => readCostForm(catalog, "credits", "chat", typed)).toThrow("no more than input");
  expect(() => readCostForm(catalog, "credits", "image", { units: "0" })).toThrow("from 1");
});

test("Explain, the plan-change review and previews count seats and what rolled over", async () => {
  const rolling = (limit, max = 10_000) => ({ limit, soft: false, rollover: { periods: 1, max } });
  const { value, seats, chain } = await explain(team.orgId, "credits");
  expect([value, seats, chain[0].value]).toEqual([10_000, 2, { ...rolling(5_000), perSeat: true }]);
  const { losses } = await readImpact(
    team.orgId,
    await quoteChange(team.orgId, { plan: "starter", interval: "month" }),
  );
  expect(losses.find(({ key }) => key === "credits").from).toContain("10,000 / month (rolls over");

  // 3,000 of these rolled over from April.
  await use(team, 7_000);
  async function preview(change) {
    const next = catalogWith(({ plans }) => Object.assign(plans.team.entitlements.credits, change));
    const [{ gains, losses, over }] = (await impactOfPublishing(next, catalog)).ifMoved.orgs;
    return { gains, losses, over };
  }
  const to = (after) => [{ capability: "credits", before: rolling(10_000), after }];
  expect(await preview({ limit: 2_000 })).toEqual({ gains: [], losses: to(rolling(4_000)), over: [] });
  expect((await preview({ limit: 1_500 })).over).toEqual([
    { capability: "credits", used: 4_000, limit: 3_000 },
  ]);
  expect(await preview({ rollover: undefined })).toEqual({ gains: [], losses: to(10_000), over: [] });
  expect(await preview({ limit: 6_000, rollover: undefined })).toEqual({
    gains: to(12_000),
    losses: to(12_000),
    over: [],
  });
});

test("a top-up earns the price that its owner agreed to, after the pack has become dearer", async () => {
  const org = await buyer(stack, "free");
  const topUps = topUpsFor(stack, org, "credits");
  await topUps.saveCard(GOOD_CARD);
  await topUps.setTopUp({ pack: "credits_2k", threshold: 50, cap: 10_00 });
  await publishCatalog(
    catalogWith(({ packs }) => Object.assign(packs.credits_2k, { price: 90_00 })),
    by,
  );
  await use(org, 100);
  await use(org, 1_000);
  const { losers } = await marginsAtRealUsage(catalog, { worst: 10 });
  expect(losers.find(({ orgId }) => orgId === org.orgId)).toMatchObject({ earns: 5_00, costs: 11_00 });
});

test("an older version keeps its own margin, and a move tells of a change to rollover alone", async () => {
  const teamLines = async (of) => (await marginsAtLimit(of)).filter(({ name }) => /^Team( v1)?$/.test(name));
  expect(await teamLines(catalog)).toHaveLength(1);
  const dearer = catalogWith(({ plans }) => Object.assign(plans.team.price, { month: 60_00 }));
  expect(await teamLines(dearer)).toMatchObject([
    { earns: 60_00, costs: 50_00 },
    { name: "Team v1", earns: 1_000_00, costs: 2_500_00 },
  ]);

  const custom = await buyer(stack, "team");
  await service.override(custom.orgId, "credits", 7_000);
  await publishCatalog(
    catalogWith(({ plans }) => delete plans.team.entitlements.credits.rollover),
    by,
  );
  const [to, from] = (await listVersions(1)).items.filter(({ key }) => key === "team");
  await startMove({ from: from.id, to: to.id, timing: "now" }, by);
  await stack.settle();
  const events = await stack.events("tollgate/terms.changed");
  const told = ({ orgId }) => events.find(({ data }) => data.orgId === orgId).data.changes;
  const [rollover, each] = [
    { periods: 1, max: 10_000 },
    { limit: 5_000, soft: false, perSeat: true },
  ];
  expect(told(team)).toEqual([{ capability: "credits", before: { ...each, rollover }, after: each }]);
  expect(told(custom)).toEqual([
    { capability: "credits", before: { limit: 7_000, soft: false, rollover }, after: 7_000 },
  ]);
  expect((await stack.mail(team.email)).at(-1).text).toContain(
    "Credits: 5,000 / month for each member, instead of 5,000 / month for each member (rolls over for 1 month, up to 10,000).",
  );
});

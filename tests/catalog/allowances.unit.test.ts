import { describe, expect, test } from "vitest";
import { addsToLifetime, impactOf } from "@/lib/billing/changes/impact";
import {
  describeDifference,
  diffCatalogs,
  parseCatalog,
  redefines,
  termsOf,
  upgradesFor,
} from "@/lib/catalog";
import { sellingPoint } from "@/lib/catalog/sales-copy";
import { withUnpublished } from "@/lib/catalog/served";
import { withHidden } from "@/lib/entitlements/hidden";
import { rolledBack } from "@/lib/operator/catalog/rollback";
import { designExperiment } from "@/lib/operator/experiments/design";
import { marginsOnSale } from "@/lib/operator/margins/at-limit";
import { examplePricing, sellCredits } from "../support/example";

const catalogWith = (edit = (_draft) => {}) =>
  parseCatalog(
    examplePricing((draft) => {
      sellCredits(draft);
      edit(draft);
    }),
  );
const live = catalogWith();
const terms = (catalog, key) => termsOf(catalog).find((each) => each.key === key);

describe("the diff", () => {
  test("has a line in plain words for each cost, and for a change to rollover alone", () => {
    const differences = diffCatalogs(
      live,
      catalogWith(({ capabilities: { credits }, plans }) => {
        Object.assign(credits.costs, { image: 12, chat: { input: 3, output: 8, per: 1_000 }, video: 1 });
        credits.unitCost.price = 55;
        plans.team.entitlements.credits.rollover = { periods: 3 };
      }),
    );
    expect(differences.map(describeDifference)).toEqual([
      "~ capabilities.credits.costs.image: 10 credits → 12 credits",
      "~ capabilities.credits.costs.chat: 2 credits per 1,000 input tokens (1 if cached), 8 per 1,000 output tokens → 3 credits per 1,000 input tokens, 8 per 1,000 output tokens",
      "+ capabilities.credits.costs.video: 1 credit",
      "~ capabilities.credits.unitCost: $0.40 per 1,000 credits → $0.55 per 1,000 credits",
      "~ plans.team.entitlements.credits: 5,000 / month for each member (rolls over for 1 month, up to 10,000) → 5,000 / month for each member (rolls over for 3 months)",
    ]);
    expect(differences.filter(redefines)).toEqual([]);
  });

  test("counts a removed action, and one that changes its form, as redefined", () => {
    const next = catalogWith(({ capabilities }) => {
      capabilities.credits.costs = { image: { input: 1, output: 1 }, chat: 5 };
    });
    expect(diffCatalogs(live, next).map(redefines)).toEqual([true, true, true]);
  });
});

test("an action that is deployed but not pushed has its deployed cost, and the others their published ones", () => {
  const deployed = catalogWith(({ capabilities }) =>
    Object.assign(capabilities.credits.costs, { image: 99, video: 50 }),
  );
  expect(withUnpublished(live, deployed).capabilities.credits.costs).toEqual({
    ...live.capabilities.credits.costs,
    video: 50,
  });
});

test("a rollback restores costs and allowances, and keeps today's actions and unit cost", () => {
  const today = catalogWith(({ capabilities: { credits }, plans }) => {
    Object.assign(credits, { costs: { image: 12, chat: 5, video: 50 }, unitCost: { price: 1 } });
    plans.team.entitlements.credits = 9;
  });
  const { capabilities, plans } = parseCatalog(rolledBack(today, live));
  expect(capabilities.credits).toEqual({
    ...today.capabilities.credits,
    costs: { image: 10, chat: 5, video: 50 },
  });
  expect(plans.team.entitlements.credits).toEqual(live.plans.team.entitlements.credits);

  today.capabilities.credits.period = "never";
  expect(parseCatalog(rolledBack(today, live)).plans.team.entitlements.credits).toEqual({
    limit: 5_000,
    soft: false,
    perSeat: true,
  });
});

test("an experiment's variant is for each member if the plan's allowance is", () => {
  const variants = [
    { weight: 1, setting: "" },
    { weight: 1, setting: "6,000" },
  ];
  const fields = { key: "more", kind: "limit", capability: "credits", reason: "Why", variants };
  const tried = (plan) => designExperiment({ ...fields, plan }, live).variants[1].value;
  expect([tried("team"), tried("pro")]).toEqual([{ limit: 6_000, soft: false, perSeat: true }, 6_000]);
});

test("a card says that an allowance is for each member, except to a personal account", () => {
  const point = (personal) =>
    sellingPoint(live.capabilities.credits, withHidden(live, { personal }).plans.team.entitlements.credits);
  expect([false, true].map(point)).toEqual([
    "5,000 credits a month for each member",
    "5,000 credits a month",
  ]);
});

describe("seats count", () => {
  const offered = (catalog, plan, members, need) =>
    upgradesFor(catalog, "credits", need, {
      plan,
      members,
      value: 100,
      soft: false,
      source: "plan",
      fromAddons: 0,
    }).plan?.key;

  test("in an offer, up to the plan's limit on members", () => {
    expect([2, 3].map((members) => offered(live, "starter", members, 12_000))).toEqual([undefined, "team"]);
    expect([250_000, 250_001].map((need) => offered(live, "starter", 60, need))).toEqual(["team", undefined]);
  });

  test("in deciding whether a cheaper plan gives less, as rollover does", () => {
    const withDearer = (api_calls) =>
      catalogWith(({ plans }) => {
        plans.team.entitlements.api_calls = { limit: 1_000, perSeat: true };
        plans.pro = { name: "Pro", price: { month: 900_00 }, entitlements: { api_calls } };
      });
    expect([2, 3].map((members) => offered(withDearer(3_000), "pro", members, 200))).toEqual([
      undefined,
      "team",
    ]);
    expect(offered(withDearer({ limit: 3_000, rollover: { periods: 1 } }), "pro", 3, 200)).toBeUndefined();
  });

  test("in the review of a plan change, where a higher limit with no rollover is a gain and a loss", () => {
    const catalog = catalogWith(({ plans }) => Object.assign(plans.pro.entitlements, { credits: 20_000 }));
    function review(members) {
      const [held, target] = ["team", "pro"].map((key) => ({ plan: terms(catalog, key), addons: [] }));
      const { gains, losses } = impactOf({ catalog, held, target, extras: [], used: {}, members });
      return [gains, losses].map((changes) => changes.find(({ key }) => key === "credits")?.from);
    }
    const from = (total) => `${total} / month (rolls over for 1 month, up to 10,000)`;
    expect(review(3)).toEqual([from("15,000"), from("15,000")]);
    expect(review(5)).toEqual([undefined, from("25,000")]);
  });

  test("in whether a subscription adds to a lifetime plan, which would otherwise end it", () => {
    const plan = terms(live, "team");
    const rollover = { periods: 1 };
    const lifetime = (limit) => [
      { name: "Life", entitlements: { ...plan.entitlements, credits: { limit, soft: false, rollover } } },
    ];
    expect(
      [249_999, 250_000].map((limit) => addsToLifetime(live, lifetime(limit), { plan, addons: [] })),
    ).toEqual([true, false]);
  });
});

describe("margins at the limit", () => {
  const margins = (edit?) =>
    Object.fromEntries(
      marginsOnSale(catalogWith(edit)).map(({ name, earns, costs, notes }) => [
        name,
        [earns, costs, ...notes],
      ]),
    );

  test("there are none without a unit cost", () => {
    expect(marginsOnSale(parseCatalog(examplePricing()))).toEqual([]);
  });

  test("cover the free plan, both intervals, packs and the seats that an add-on brings", () => {
    expect(margins()).toMatchObject({
      Free: [0, 4],
      Team: [20_00, 2_00, "With 1 member."],
      "Team, paid yearly": [16_66, 2_00, "With 1 member."],
      "Extra member": [25_00, 2_00, "On Team."],
      "Pack: 2,000 credits": [10_00, 80],
    });
    expect(margins()).not.toHaveProperty("Extra storage");
    const monthlyOnly = margins(({ plans }) => Object.assign(plans.team, { price: { month: 20_00 } }));
    expect(monthlyOnly).not.toHaveProperty("Extra member, paid yearly");
  });

  test("take the team that is worst for you", () => {
    const flatPrice = margins(({ plans }) => {
      plans.team.perSeat = false;
      plans.enterprise.entitlements.credits = { limit: 5_000, perSeat: true };
    });
    expect(flatPrice).toMatchObject({
      Team: [20_00, 100_00, "With 50 members."],
      Enterprise: [499_00, 2_000_00, "With 1,000 members."],
      "Extra member": [5_00, 2_00, "On Team."],
    });
  });

  test("add up several meters, and say where a soft or an unlimited one starts to lose money", () => {
    const both = margins(({ capabilities }) =>
      Object.assign(capabilities.api_calls, { unitCost: { price: 3, per: 10 } }),
    );
    expect(both).toMatchObject({
      Starter: [19_00, 30_04],
      "Starter, pay-as-you-go: 1,000 API calls": [2_00, 3_00],
      Pro: [49_00, 150_04, "A soft limit on API calls: it loses money past 16,320 a month."],
      Enterprise: [499_00, null, "No limit on API calls: it loses money past 166,320 a month."],
    });
  });

  test.each([
    ["day", [0, 1_20]],
    ["year", [0, 1]],
    ["never", [0, 0, "Also $0.04 once, for 100 credits."]],
  ])("turn a meter of the period %s into a month", (period, free) => {
    const { Free } = margins(({ capabilities, plans }) => {
      capabilities.credits.period = period;
      delete plans.team;
    });
    expect(Free).toEqual(free);
  });

  test("say how long a lifetime plan's price lasts, and give no plan less than the free one", () => {
    const all = margins(({ plans }) => {
      plans.life = { name: "Life", price: { once: 199_00 }, entitlements: { credits: 50_000 } };
      plans.free.entitlements.credits = 1_000;
    });
    expect(all).toMatchObject({
      Life: [0, 20_00, "Sold for $199 once, which covers 9 months."],
      Starter: [19_00, 40],
    });
  });
});

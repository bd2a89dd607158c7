import { expect, test } from "vitest";
import { confirmChange, livePacks, openPortal, startPackCheckout, syncOrg } from "@/lib/billing";
import { stripe } from "@/lib/clients/stripe";
import { cancellations } from "@/lib/operator/cancellations";
import { readFigures } from "@/lib/operator/figures";
import { moveNextOrg, startMove } from "@/lib/operator/moves";
import { listVersions } from "@/lib/operator/versions";
import { useStack } from "../support/stack";
import { by, submit } from "./buyer";
import { changer, DAY, refusal, seats, to } from "./changer";
import { CARD, driftOf, eventsOf, giveFreeMonth, makeCode } from "./shop";

const stack = useStack({
  quick: true,
  endSubscriptions: true,
  startAt: "2027-04-01T00:00:00Z",
  pricing: { promotionCodes: true },
});

const forMonths = (months) => ({ duration: "repeating", duration_in_months: months });
const totals = async (org) => (await org.invoices()).map(({ total }) => total).reverse();
const revenue = async () => (await readFigures()).revenue.reduce((sum, { monthly }) => sum + monthly, 0);

async function subscriber(plan, code?, fields: object = { card: CARD }, interval = "month") {
  const org = await changer(stack, "free");
  expect(await submit(await org.checkout(plan, interval, code), fields)).toContain("/billing/return");
  await stack.settle();
  return org;
}

test("a code from a link or typed at Checkout lowers the invoice and the revenue, until it ends", async () => {
  const linked = await subscriber(
    "starter",
    (await makeCode({ percent_off: 25, ...forMonths(1) })).toLowerCase(),
  );
  const promotion_code = await makeCode({ amount_off: 70_00, currency: "usd" });
  const typed = await subscriber("starter", undefined, { card: CARD, promotion_code }, "year");
  expect([await totals(linked), await totals(typed)]).toEqual([[14_25], [120_00]]);
  expect((await linked.shown()).discounts).toMatchObject([
    { percentOff: 25, endsAt: expect.stringMatching(/^2027-05-01/) },
  ]);
  expect(await revenue()).toBe(14_25 + 10_00);
  expect(await eventsOf(stack, linked, "purchase.paid")).toMatchObject([
    { kind: "subscription", amount: 14_25 },
  ]);
  expect(await driftOf(linked)).toEqual([]);

  await stack.fault("webhooks", "down");
  await stack.advance(31 * DAY);
  expect((await linked.shown()).discounts).toEqual([]);
  expect(await revenue()).toBe(19_00 + 10_00);
});

test("reconciliation finds a discount whose webhook was lost", async () => {
  const org = await changer(stack, "starter");
  await stack.fault("webhooks", "down");
  const { id: coupon } = await stripe().coupons.create({ percent_off: 10, duration: "forever" });
  await stripe().subscriptions.update((await org.subscription()).id, { discounts: [{ coupon }] });
  await stripe().coupons.del(coupon);
  expect(await driftOf(org)).toMatchObject([{ kind: "outdated", outcome: "repaired" }]);
  expect((await org.shown()).discounts).toMatchObject([{ percentOff: 10, endsAt: null }]);
});

test("a code that cannot be used says why", async () => {
  const soon = Math.floor(Date.now() / 1000) + 60;
  const spent = await makeCode({ percent_off: 10 }, { max_redemptions: 1 });
  const other = await subscriber("starter", spent);
  const codes = {
    "no such code": "NOSUCHCODE",
    "Check how it is spelt": "<b>&code=x",
    "has been used up": spent,
    "has expired": await makeCode({ percent_off: 10 }, { expires_at: soon }),
    "is no longer valid": await makeCode({ percent_off: 10 }, { active: false }),
    "is for another customer": await makeCode({ percent_off: 10 }, { customer: await other.customer() }),
    "is for another currency": await makeCode({ amount_off: 1_00, currency: "eur" }),
    "is for another plan": await makeCode({ percent_off: 10, applies_to: { products: ["tollgate_pro"] } }),
    "of $50 or more": await makeCode(
      { percent_off: 10 },
      { restrictions: { minimum_amount: 50_00, minimum_amount_currency: "usd" } },
    ),
  };
  await stack.advance(120);
  const org = await changer(stack, "free");
  for (const [words, code] of Object.entries(codes))
    await expect(org.checkout("starter", "month", code), words).rejects.toMatchObject(refusal(words));

  const welcome = await makeCode({ percent_off: 10 }, { restrictions: { first_time_transaction: true } });
  await expect(other.quote({ ...to("pro"), code: welcome })).rejects.toMatchObject({
    problem: { field: "code" },
  });
});

test("a code on an upgrade is charged as quoted, and cannot be redeemed again or on a downgrade", async () => {
  const org = await changer(stack, "starter");
  await stack.advance(10 * DAY);
  const code = await makeCode({ percent_off: 20, ...forMonths(3) });
  const [plain, quote] = [await org.quote(to("pro")), await org.quote({ ...to("pro"), code })];
  expect(quote.dueNow).toBeLessThan(plain.dueNow);
  await expect(org.confirm({ ...quote, request: to("pro") })).rejects.toMatchObject(refusal("has changed"));
  expect(await org.confirm(quote)).toBe("paid");
  expect(await totals(org)).toEqual([19_00, quote.dueNow]);
  expect((await org.shown()).discounts).toMatchObject([{ percentOff: 20 }]);

  await expect(org.quote({ ...seats(1), code })).rejects.toMatchObject(refusal("already have the code"));
  await expect(org.quote({ ...to("starter"), code })).rejects.toMatchObject(refusal("only on an upgrade"));
});

test("a code that a customer has spent is refused on their upgrade", async () => {
  const code = await makeCode({ percent_off: 100, duration: "once" });
  const org = await subscriber("starter", code, {});
  await submit(await openPortal(org.orgId));
  await expect(org.quote({ ...to("enterprise", "year"), code })).rejects.toMatchObject(
    refusal("already used"),
  );
});

test("in a free month, a code that Stripe refuses is refused before anything is charged", async () => {
  const org = await changer(stack, "starter");
  await giveFreeMonth(stack, org);
  const welcome = await makeCode({ percent_off: 10 }, { restrictions: { first_time_transaction: true } });
  await expect(org.quote({ ...to("pro"), code: welcome })).rejects.toMatchObject({
    problem: { field: "code" },
  });
  const quote = await org.quote({ ...to("pro"), code: await makeCode({ percent_off: 10 }) });
  await org.confirm(quote);
  expect([quote.dueNow, await totals(org), await org.plan()]).toEqual([25_10, [19_00, 0, 25_10], "pro"]);
});

test("a discount keeps its end through a downgrade and a move", async () => {
  const org = await subscriber("enterprise", await makeCode({ percent_off: 50, ...forMonths(3) }));
  const [{ endsAt }] = (await org.shown()).discounts;
  await org.change(to("starter"));
  await stack.advance(32 * DAY);

  await stack.publish((draft) => {
    draft.promotionCodes = true;
    draft.plans.starter.price.month = 30_00;
  });
  const [next, from] = (await listVersions(1)).items.filter(({ key }) => key === "starter");
  await startMove({ from: from.id, to: next.id, timing: "renewal" }, { ...by, actor: "operator:olga" });
  while (await moveNextOrg());
  await stack.settle();
  expect(await eventsOf(stack, org, "terms.changed")).toMatchObject([
    { price: { before: 9_50, after: 15_00 } },
  ]);
  await stack.advance(31 * DAY);
  expect((await org.shown()).discounts).toMatchObject([{ endsAt }]);

  // A change that is scheduled past the discount's end is still the app's own, and can be undone.
  await org.change(seats(1));
  await org.change(seats(0));
  await org.undo();
  await org.change(seats(0));
  await stack.advance(31 * DAY);
  expect((await totals(org)).toSpliced(3, 1)).toEqual([249_50, 9_50, 15_00, 30_00]);
  expect(await org.change(seats(1))).toBe("paid");
});

test("a code for 100% takes no card and no trial, and allows any change that stays free", async () => {
  const org = await subscriber("pro", await makeCode({ percent_off: 100 }), {});
  expect(await org.shown()).toMatchObject({ status: "active", has_card: false, access_ends_at: null });
  expect(await org.change(to("enterprise"))).toBe("paid");
  await stack.advance(32 * DAY);
  expect([await org.plan(), await totals(org), await revenue()]).toEqual(["enterprise", [0, 0, 0], 0]);

  const onlyPro = await makeCode({ percent_off: 100, applies_to: { products: ["tollgate_pro"] } });
  const limited = await subscriber("pro", onlyPro, {});
  await expect(limited.quote(seats(1))).rejects.toMatchObject(refusal("Add a card"));
});

test("a code for 100% that is typed at the Checkout of a trial with no card outlasts the trial", async () => {
  await stack.publish((draft) => {
    draft.promotionCodes = true;
    draft.plans.pro.trial.card = false;
  });
  const org = await subscriber("pro", undefined, { promotion_code: await makeCode({ percent_off: 100 }) });
  await stack.advance(15 * DAY);
  expect([await org.plan(), (await org.shown()).status]).toEqual(["pro", "active"]);
});

test("a pack that a code has made free is credited once", async () => {
  const org = await changer(stack, "free");
  const page = await startPackCheckout({ org: { id: org.orgId }, user: {}, pack: "calls_10k", by });
  await submit(page, { promotion_code: await makeCode({ percent_off: 100 }) });
  await stack.settle();
  expect(await driftOf(org)).toEqual([]);
  expect(await livePacks(org.orgId)).toMatchObject([{ remaining: 10_000 }]);
});

test("the console shows why owners cancelled, in the app or the portal, and who stayed after all", async () => {
  const [inApp, inPortal, silent] = [
    await changer(stack, "pro"),
    await changer(stack, "pro"),
    await changer(stack, "pro"),
  ];
  const reason = { feedback: "too_expensive", comment: "<b>Too much</b>. Write to ann@example.com" };
  await confirmChange({ orgId: inApp.orgId, ...(await inApp.quote(to("free"))), reason, by });
  await confirmChange({
    orgId: silent.orgId,
    ...(await silent.quote(to("free"))),
    reason: { feedback: "", comment: "" },
    by,
  });
  await stack.advance(60);
  const { id } = await inPortal.subscription();
  await submit(await openPortal(inPortal.orgId), { action: "cancel", subscription: id, feedback: "unused" });
  await stack.settle();
  await stack.sql("select private.erase_addresses('ann@example.com')");
  await syncOrg(inApp.orgId, by);
  await inApp.undo();
  expect((await cancellations()).items).toMatchObject([
    { org_id: inPortal.orgId, plan: "pro", feedback: "unused", comment: null, undone: false },
    {
      org_id: inApp.orgId,
      feedback: "too_expensive",
      comment: "<b>Too much</b>. Write to [erased]",
      undone: true,
    },
  ]);
});

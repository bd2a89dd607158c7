import Stripe from "stripe";
import { afterEach, describe, expect, test, vi } from "vitest";
import { changeRequest, openPortal, quoteChange, readImpact } from "@/lib/billing";
import { stripe } from "@/lib/clients/stripe";
import { addGrant } from "@/lib/entitlements/grants";
import { addMember } from "../support/people";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";
import { by, submit } from "./buyer";
import { changer, DAY, refusal, seats, stripeBehaves, to } from "./changer";

const stack = useStack({ quick: true, startAt: "2027-04-01T00:00:00Z", endSubscriptions: true });
afterEach(() => vi.restoreAllMocks());

const owner = (plan) => changer(stack, plan);

async function onTrial() {
  const org = await owner("free");
  await submit(await org.checkout("pro"));
  await stack.settle();
  return org;
}

describe("an upgrade", () => {
  test("charges the amount that was shown, and applies with no webhook", async () => {
    const org = await owner("starter");
    await stack.advance(15 * DAY);
    const quote = await org.quote(to("enterprise"));
    expect(quote.dueNow / 100).toBeCloseTo((499 - 19) / 2, 0);
    await stack.advance(20 * 60);
    await stack.fault("webhooks", "down");

    expect(await org.confirm(quote)).toBe("paid");

    expect((await org.invoices())[0].amount_paid).toBe(quote.dueNow);
    expect(await org.plan()).toBe("enterprise");
  });

  test("waits while a renewal is a draft, or it would credit time that was never paid for", async () => {
    const org = await owner("starter");
    await stack.advanceTo(new Date(Date.parse((await org.shown()).period_end) + 60_000).toISOString());
    await expect(org.quote(to("pro"))).rejects.toMatchObject(refusal("renewal is being charged"));
    await stack.advance(2 * 3_600);
    expect(await org.change(to("pro"))).toBe("paid");
  });

  test("cannot be dated in the future or long ago to make it cheaper", async () => {
    const org = await owner("starter");
    const { request, quotedAt } = await org.quote(to("pro"));
    for (const shift of [25 * DAY, -3_600]) {
      const dated = await quoteChange(org.orgId, request, quotedAt + shift);
      await expect(org.confirm({ ...dated, request })).rejects.toMatchObject(refusal("expired"));
    }
    expect(await org.plan()).toBe("starter");
  });

  test("that is declined keeps exactly the old plan, and a later choice voids its invoice", async () => {
    const org = await owner("starter");
    await org.useCard("4000 0000 0000 0341");
    const grants = await org.grants();
    expect(await org.change(to("pro"))).toBe("declined");
    expect(await org.grants()).toEqual(grants);
    expect(await org.page("/billing")).toContain((await org.invoices())[0].hosted_invoice_url);

    await org.change(to("free"));
    expect((await org.invoices()).map(({ status }) => status)).toEqual(["void", "paid"]);
    expect(await org.shown()).toMatchObject({ plan: "starter", awaiting_payment: false });
  });

  test("confirmed in two tabs, at once or in turn, is charged once", async () => {
    const org = await owner("starter");
    const [quote, stale] = [await org.quote(seats(2)), await org.quote(to("pro"))];
    const results = await Promise.allSettled([org.confirm(quote), org.confirm(quote)]);
    expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
    await expect(org.confirm(stale)).rejects.toMatchObject(refusal("has changed"));
    expect([(await org.invoices()).length, await org.limit("seats")]).toEqual([2, 7]);
  });

  test("whose reply is lost still gives what was paid for", async () => {
    const org = await owner("starter");
    await stack.fault("webhooks", "down");
    const { subscriptions } = stripe();
    const update = subscriptions.update.bind(subscriptions);
    vi.spyOn(subscriptions, "update").mockImplementationOnce((...given) =>
      update(...given).then(() => Promise.reject(new Error("lost"))),
    );
    await expect(org.change(to("pro"))).rejects.toThrow("lost");
    expect(await org.plan()).toBe("pro");
  });
});

describe("paying for an upgrade", () => {
  test("going yearly 29 minutes after the review costs no more than it showed", async () => {
    const orgs = [await owner("starter"), await owner("enterprise")];
    await stack.advance(3 * 3_600);
    const quotes = [
      await orgs[0].quote(to("starter", "year")),
      await orgs[1].quote(to("enterprise", "year")),
    ];
    await stack.advance(29 * 60);
    for (const [index, org] of orgs.entries()) {
      await org.confirm(quotes[index]);
      const spare = quotes[index].dueNow - (await org.invoices())[0].amount_paid;
      expect([0, 1, 2, 3, 4]).toContain(spare);
    }
  });

  test("a credit that is gone by the time of confirming does not raise the charge", async () => {
    const org = await owner("starter");
    const balance = async (amount) =>
      stripe().customers.createBalanceTransaction(await org.customer(), { amount, currency: "usd" });
    await balance(-50_00);
    const quote = await org.quote(to("starter", "year"));
    await balance(50_00);
    await expect(org.confirm(quote)).rejects.toMatchObject(refusal("has changed"));
    expect(await org.invoices()).toHaveLength(1);
  });

  test("by bank debit it applies at once, and a second one waits for the money", async () => {
    const org = await owner("starter");
    await org.useCard("000123456789");
    const quote = await org.quote(to("pro"));
    expect(await org.confirm(quote)).toBe("processing");
    expect(await org.plan()).toBe("pro");
    await expect(org.quote(seats(1))).rejects.toMatchObject(refusal("has not arrived"));

    await stack.advance(5 * DAY);
    expect((await org.invoices())[0].amount_paid).toBe(quote.dueNow);
    expect(await org.change(seats(1))).toBe("processing");
  });

  test("a card that needs 3-D Secure leads to the confirmation, and nothing says that it failed", async () => {
    const org = await owner("starter");
    await submit(await openPortal(org.orgId), { card: "4000002760003184", challenge: "complete" });
    const { request, quotedAt, token } = await org.quote(to("pro"));
    const browser = await signedIn(stack, org);
    const reply = await browser.submit("changePlan", { ...request, orgId: org.orgId, quotedAt, token });

    const { hosted_invoice_url } = (await org.invoices())[0];
    expect(reply.location).toBe(hosted_invoice_url);
    await stack.settle();
    const said = [await org.page("/billing"), ...(await stack.mail(org.email)).map(({ text }) => text)];
    expect(said[0]).toContain("Confirm the payment");
    expect(said.join()).not.toMatch(/did not go through|payment failed/i);
    expect(await org.plan()).toBe("starter");

    await submit(hosted_invoice_url, { challenge: "complete" });
    await stack.settle();
    expect(await org.plan()).toBe("pro");
  });

  test.each([true, false])(
    "the card saved in the portal pays, where the portal replacing the subscription's own is %s",
    async (portalReplacesSubscriptionCard) => {
      await stripeBehaves(stack, { portalReplacesSubscriptionCard });
      const org = await owner("free");
      await submit(await org.checkout("starter"));
      await stack.settle();
      await openPortal(org.orgId);
      expect(await org.change(seats(1))).toBe("paid");
      await org.useCard("4000 0000 0000 0341");
      expect(await org.change(seats(2))).toBe("declined");
    },
  );
});

describe("an add-on that adds nothing", () => {
  test("is dropped in the review of an upgrade, and then is not sold", async () => {
    const org = await owner("starter");
    await org.change(seats(10));
    expect(await org.page("/billing/change?plan=enterprise&interval=month")).toMatch(
      /Enterprise: \$499 \/ month.*No longer needed.*Extra member/s,
    );
    const quote = await org.quote(to("enterprise"));
    await org.confirm(quote);

    expect(quote.dueNow / 100).toBeCloseTo(499 - 19 - 50, 0);
    expect((await org.shown()).addons).toEqual({});
    await expect(org.quote(seats(1))).rejects.toMatchObject(refusal("would add nothing"));
    expect(await org.page("/billing")).not.toContain("Change Extra member");
  });

  test("is deleted once an upgrade that was declined at first has been paid", async () => {
    const org = await owner("starter");
    await org.change(seats(1));
    await org.useCard("4000 0000 0000 0341");
    expect(await org.change(to("enterprise", "year"))).toBe("declined");
    await submit((await org.invoices())[0].hosted_invoice_url);
    await stack.settle();
    expect((await org.subscription()).items.data).toMatchObject([{ price: { unit_amount: 4_990_00 } }]);
  });

  test("that is already held goes with the next change", async () => {
    const org = await owner("enterprise");
    const [{ price }] = await stack.sql(
      "select price_id as price from offers where key = 'extra_seats' and billing_interval = 'month'",
    );
    await stripe().subscriptions.update((await org.subscription()).id, { items: [{ price, quantity: 10 }] });
    await org.change(to("enterprise", "year"));
    expect((await org.subscription()).items.data).toMatchObject([{ price: { unit_amount: 4_990_00 } }]);
  });
});

describe("during a free month that support gave", () => {
  test("an add-on or an upgrade keeps the date, and costs only the difference for time that was paid for", async () => {
    const orgs = [await owner("starter"), await owner("starter"), await owner("starter")];
    const [addon, upgraded, credited] = orgs;
    const { current_period_start: start, current_period_end: end } = (await addon.subscription()).items
      .data[0];
    await stack.advance((end - start) / 2);
    const trial_end = end + 10 * DAY;
    await stack.fault("webhooks", "down");
    for (const org of orgs) {
      const proration_behavior = org === credited ? "create_prorations" : "none";
      await stripe().subscriptions.update((await org.subscription()).id, { trial_end, proration_behavior });
    }

    const review = await addon.page("/billing/change?addon=extra_seats&quantity=1");
    expect(review).toMatch(/Due today.*\$2\.50</s);
    expect(review).not.toMatch(/your trial|first pa/);
    await addon.change(seats(1));
    await upgraded.useCard("4000 0000 0000 0341");
    await expect(upgraded.change(to("pro"))).rejects.toMatchObject(refusal("Nothing has changed"));
    expect([await upgraded.plan(), (await upgraded.invoices())[0].status]).toEqual(["starter", "void"]);
    await upgraded.useCard();
    await upgraded.change(to("pro"));
    await credited.change(seats(1));
    for (const org of orgs) expect((await org.subscription()).trial_end).toBe(trial_end);
    expect([await addon.limit("seats"), await upgraded.plan()]).toEqual([6, "pro"]);
    const newest = () => Promise.all(orgs.map(async (org) => (await org.invoices())[0]));
    expect(await newest()).toMatchObject([2_50, 15_00, 2_50].map((total) => ({ total, status: "paid" })));

    await stack.clearFaults();
    await stack.advanceTo(new Date((trial_end + 2 * 3_600) * 1000).toISOString());
    expect((await newest()).map(({ total }) => total)).toEqual([24_00, 49_00, 24_00]);
  });

  async function gifted() {
    const org = await owner("starter");
    const { id, items } = await org.subscription();
    const trial_end = items.data[0].current_period_end + 10 * DAY;
    await stack.advance(60);
    await stripe().subscriptions.update(id, { trial_end, proration_behavior: "none" });
    await stack.settle();
    return {
      ...org,
      alerts: async () =>
        (await stack.sql("select kind from alerts where org_id = $1 order by id", [org.orgId])).map(
          ({ kind }) => kind,
        ),
      async chargeBack() {
        const [charge] = (await stripe().charges.list({ customer: await org.customer() })).data;
        for (const action of ["dispute", "lost"]) {
          await submit(`${stack.env.STRIPE_API_URL}/payment/${charge.id}`, { action });
          await stack.settle();
        }
      },
    };
  }

  test("an upgrade is paid by card, and a chargeback of that payment raises an alert", async () => {
    const org = await gifted();
    await org.useCard("000222222227");
    expect(await org.page("/billing/change?plan=pro&interval=month")).toContain("only be paid by card");
    await expect(org.change(to("pro"))).rejects.toMatchObject(refusal("only be paid by card"));

    await org.useCard();
    expect(await org.change(to("pro"))).toBe("paid");
    await org.chargeBack();
    expect(await org.alerts()).toEqual(["plan_disputed", "plan_dispute_lost"]);
  });

  test("an upgrade whose payment's reply is lost is given, or raises an alert if Stripe stays down", async () => {
    const [answered, silent] = [await gifted(), await gifted()];
    const { invoices } = stripe();
    const pay = invoices.pay.bind(invoices);
    const lost = new Stripe.errors.StripeConnectionError({ message: "no reply" });
    vi.spyOn(invoices, "pay").mockImplementation((id) => pay(id).then(() => Promise.reject(lost)));

    expect(await answered.change(to("pro"))).toBe("paid");
    expect([await answered.plan(), await answered.alerts()]).toEqual(["pro", []]);

    vi.spyOn(invoices, "retrieve").mockRejectedValueOnce(lost);
    await expect(silent.change(to("pro"))).rejects.toThrow("no reply");
    expect([await silent.plan(), await silent.alerts()]).toEqual(["starter", ["upgrade_in_doubt"]]);
  });

  test("a chargeback of the plan's own payment ends the plan, and cancelling then is at once", async () => {
    const org = await gifted();
    await org.chargeBack();
    expect(await org.plan()).toBe("free");
    const page = await org.page("/billing");
    expect(page).toContain("Your payment was disputed");
    expect(page).not.toContain("free of charge");
    await org.change(to("free"));
    expect(await org.subscription()).toBeUndefined();
  });
});

test("the review of a downgrade leads to the choice of what stays active, before it is confirmed", async () => {
  const org = await owner("pro");
  for (let added = 0; added < 2; added++) await addMember(stack, org.orgId);
  const review = await org.page("/billing/change?plan=free&interval=month");
  const choice = await org.page(review.match(/href="(\/over-limit[^"]*)"/)[1].replaceAll("&amp;", "&"));
  expect(choice.replaceAll("<!-- -->", "")).toMatch(/not confirmed yet.*You have 3, and the limit is 2/s);
  expect(choice).not.toContain("Everything stays active");
});

describe("at the period's end", { timeout: 300_000 }, () => {
  test("downgrades, fewer add-ons and cancellations apply, and those undone do not", async () => {
    const [smaller, leaving, staying, unpaid] = await Promise.all(
      ["pro", "pro", "pro", "starter"].map(owner),
    );
    await smaller.change(seats(4));
    await smaller.change(seats(1));
    await addGrant("promotion", {
      orgId: smaller.orgId,
      until: null,
      capability: "projects",
      value: 20,
      reason: "Launch",
      by,
    });
    const { losses } = await readImpact(smaller.orgId, await smaller.quote(to("starter")));
    await smaller.change(to("starter"));
    // Stripe refuses to cancel a subscription that has a schedule.
    await leaving.change(to("starter"));
    await leaving.change(to("free"));
    for (const steps of [[to("starter")], [to("free")], [to("starter"), to("free")]]) {
      for (const step of steps) await staying.change(step);
      await expect(staying.quote(to("enterprise"))).rejects.toMatchObject(refusal("Undo that first"));
      await staying.undo();
    }
    await submit(await openPortal(staying.orgId), { action: "cancel" });
    await staying.undo();
    await unpaid.useCard("4000 0000 0000 0341");
    const quotas = [smaller.limit("seats"), smaller.limit("api_calls"), leaving.limit("api_calls")];
    expect(await Promise.all(quotas)).toEqual([19, 50_000, 50_000]);

    await stack.advance(32 * DAY);

    expect([await smaller.plan(), await leaving.plan(), await staying.plan()]).toEqual([
      "starter",
      "free",
      "pro",
    ]);
    expect((await smaller.invoices())[0].amount_paid).toBe(19_00 + 5_00);
    expect(await leaving.invoices()).toHaveLength(1);
    // What the owner was told is what the resolver now says.
    expect([await smaller.limit("projects"), await smaller.limit("seats")]).toEqual([20, 6]);
    expect(losses.slice(0, 2).map(({ to }) => to)).toEqual(["20", "6"]);
    await expect(unpaid.quote(to("pro"))).rejects.toMatchObject(refusal("not paid up"));
    expect(await unpaid.change(to("free"))).toBe("scheduled");

    // The schedule that brought the downgrade must not bring it again.
    await smaller.change(to("pro"));
    expect(await smaller.subscription()).toMatchObject({ schedule: null });
    expect(await smaller.limit("seats")).toBe(16);
  });

  test("a downgrade that Stripe fails half way changes nothing, and can be asked again", async () => {
    const org = await owner("pro");
    const grants = await org.grants();
    const quote = await org.quote(to("starter"));
    vi.spyOn(stripe().subscriptionSchedules, "update").mockRejectedValueOnce(new Error("down"));
    await expect(org.confirm(quote)).rejects.toThrow("down");
    expect(await org.grants()).toEqual(grants);
    await org.confirm(quote);
    expect((await org.shown()).next_change).toMatchObject({ plan: "starter" });
  });

  test("a cancellation that Stripe fails keeps the downgrade that was scheduled", async () => {
    const org = await owner("pro");
    await org.change(to("starter"));
    vi.spyOn(stripe().subscriptions, "update").mockRejectedValueOnce(new Error("down"));
    await expect(org.change(to("free"))).rejects.toThrow("down");
    expect(await org.shown()).toMatchObject({ cancel_at: null, next_change: { plan: "starter" } });
  });

  test("a cancellation keeps a year that was paid for, though an add-on's debit failed", async () => {
    const org = await owner("starter");
    await org.change(to("starter", "year"));
    await org.useCard("000222222227");
    await org.change(seats(1));
    await stack.advance(5 * DAY);
    await stripe().invoices.voidInvoice((await org.invoices())[0].id);
    await stack.settle();
    expect(await org.page("/usage")).toContain(", which is paid for.");
    expect(await org.page("/billing/change?plan=free&interval=month")).toContain(
      "time that you have paid for",
    );
    await org.change(to("free"));
    const { cancel_at, period_end } = await org.shown();
    expect([await org.plan(), cancel_at]).toEqual(["starter", period_end]);
    expect(await org.page("/billing")).toMatch(RegExp(`runs until.{0,200}${period_end.slice(0, 4)}`, "s"));
  });

  test("monthly to yearly starts today with its add-ons, and back waits for the year to end", async () => {
    const org = await owner("starter");
    await org.change(seats(1));
    const quote = await org.quote(to("starter", "year"));
    expect(quote.dueNow / 100).toBeCloseTo(190 + 50 - 19 - 5, 0);
    await org.confirm(quote);
    await org.change(to("starter"));
    const { billing_interval, period_end, next_change } = await org.shown();
    expect([billing_interval, period_end.slice(0, 4)]).toEqual(["year", "2028"]);
    expect(next_change).toEqual({
      ...to("starter"),
      addons: { extra_seats: 1 },
      at: new Date(period_end).toISOString(),
    });
  });
});

describe("during a trial", () => {
  test.each([
    [to("enterprise"), 499_00],
    [seats(10), 99_00],
  ])("%j ends it and is paid in full", async (request, amount) => {
    const org = await onTrial();
    const quote = await org.quote(request);
    await org.confirm(quote);
    expect([quote.dueNow, (await org.invoices())[0].amount_paid]).toEqual([amount, amount]);
    expect((await org.shown()).status).toBe("active");
  });

  test("a downgrade or yearly billing waits for its end, which a banner announces", async () => {
    const [smaller, yearly] = [await onTrial(), await onTrial()];
    const { trial_end } = await smaller.shown();
    await smaller.change(to("starter"));
    await yearly.change(to("pro", "year"));
    expect(await smaller.shown()).toMatchObject({ status: "trialing", plan: "pro", trial_end });
    expect(await smaller.page("/dashboard")).not.toContain("trial ends on");
    await stack.advance(12 * DAY);
    expect(await smaller.page("/dashboard")).toMatch(/trial ends on.*The first payment is taken then/);
    await stack.advance(3 * DAY);
    expect([await smaller.plan(), await yearly.plan()]).toEqual(["starter", "pro"]);
    expect([(await smaller.invoices())[0].amount_paid, (await yearly.invoices())[0].amount_paid]).toEqual([
      19_00, 490_00,
    ]);
  });
});

test("a change that makes no sense is refused with the reason", async () => {
  const [org, free] = [await owner("starter"), await owner("free")];
  for (const quantity of [-1, 1.5, 1_001, "", "1e2"])
    expect(changeRequest.safeParse(seats(quantity)).success).toBe(false);
  for (const request of [to("extra_seats"), to("constructor"), { addon: "pro", quantity: 1 }])
    await expect(org.quote(request)).rejects.toMatchObject(refusal("not on sale"));
  for (const request of [to("starter"), seats(0)])
    await expect(org.quote(request)).rejects.toMatchObject(refusal("already have"));
  await expect(free.quote(to("pro"))).rejects.toMatchObject(refusal("no subscription"));
});

test("with Stripe down the billing page does without invoices, and a change says why it cannot be made", async () => {
  const org = await owner("starter");
  await stack.fault("stripe", "down");
  expect(await org.page("/billing")).toMatch(/Renews on.*cannot be shown right now/s);
  expect(await org.page("/billing/change?plan=pro&interval=month")).toContain("Billing is unavailable");
});

describe("after the pricing changes", () => {
  test("a plan keeps its old price when only add-ons change", async () => {
    const org = await owner("starter");
    await stack.publish(({ plans }) => Object.assign(plans.starter.price, { month: 29_00 }));
    await org.change(seats(2));
    await org.change(seats(1));
    expect(await org.page("/billing")).toMatch(/earlier version of Starter.*\$19/);
    await stack.advance(32 * DAY);
    expect((await org.invoices())[0].amount_paid).toBe(19_00 + 5_00);
  });

  test("a trial with no card can be started, and changed only once it has one", async () => {
    await stack.publish(({ plans }) => Object.assign(plans.pro.trial, { card: false }));
    const org = await owner("free");
    await submit(await org.checkout("pro"), {});
    await stack.advance(12 * DAY);
    expect(await org.plan()).toBe("pro");
    expect(await org.page("/dashboard")).toContain("Add a card");
    await expect(org.quote(to("enterprise"))).rejects.toMatchObject(refusal("Add a card"));
    await org.useCard();
    await stack.advance(3 * DAY);
    expect(await org.shown()).toMatchObject({ plan: "pro", status: "active" });
  });

  test("the review knows of a capability that was added to the plan after it was bought", async () => {
    const org = await owner("pro");
    await stack.publish(({ capabilities, plans }) => {
      capabilities.sso = { kind: "gate", name: "Single sign-on", default: false, prompt: "Upgrade." };
      plans.pro.entitlements.sso = plans.enterprise.entitlements.sso = true;
    });
    await stack.advance(31);
    const { losses } = await readImpact(org.orgId, await org.quote(to("starter")));
    expect(losses.map(({ key }) => key)).toContain("sso");
  });
});

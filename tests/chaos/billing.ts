// What an owner does about billing. A step may fail half way, so the model then follows what Stripe says.
import { digestOf, termsOnSale } from "@/lib/billing/top-ups/terms";
import { stripe } from "@/lib/clients/stripe";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { submit } from "../billing/buyer";
import { DECLINED_CARD } from "./books";
import type { Model, Settings, Spender } from "./model";
import {
  change,
  checkOut,
  expectPlanOn,
  GOOD_CARD,
  persist,
  priceWith,
  refundUnusedTime,
  saveCard,
  tellStripe,
} from "./owner";
import type { Round } from "./round";
import {
  ADDONS,
  type Addon,
  type Code,
  DAY,
  type Interval,
  limitsOf,
  MONTHS_PAID,
  MOST_ADDONS,
  NO_LIMIT,
  PACK,
  PLANS,
  type Plan,
  quantityOf,
} from "./terms";
import { insist } from "./traffic";
import { customerOf, deliver, deliverShuffled, watchEvents } from "./webhooks";
import type { Org } from "./world";

/** What Stripe must say afterwards, if the owner was told that it had worked. */
export type Intent = Partial<ReturnType<typeof factsOf>>;
type Story = {
  /** How often it is played, against 1 for most. */
  weight?: number;
  suits(model: Model, org: Org): unknown;
  /** Gives nothing if the owner was told that it had failed. */
  play(round: Round, org: Org): Promise<Intent | false | undefined>;
  /** The owner then does nothing while this holds, so that what they set going can run its course. */
  waitsWhile?(model: Model): unknown;
};

export function factsOf({ subscription, lifetime, card }: Model) {
  const { items = [], interval, next, lapsesAt } = subscription ?? {};
  return {
    ...{ plan: limitsOf(items).plan, interval, lifetime, card, owes: Boolean(lapsesAt) },
    next: next ? limitsOf(next.items ?? []).plan : null,
    nextInterval: next?.interval,
    extra_seats: quantityOf(items, "extra_seats"),
    extra_calls: quantityOf(items, "extra_calls"),
  };
}

const PAID: Plan[] = ["starter", "pro", "enterprise"];
const planOf = (model: Model) => factsOf(model).plan;
const paidUp = ({ subscription }: Model) => subscription && !subscription.lapsesAt;
const settled = (model: Model) => paidUp(model) && !model.subscription.next && model.card !== "none";
const paying = (model: Model) => settled(model) && !model.subscription.trialEndsAt;
const canBuy = (model: Model) => !model.subscription && model.paidTime.length === 0;
/** Starter adds nothing to the lifetime plan. */
const onSale = ({ lifetime }: Model) => PAID.slice(Number(lifetime));
const dearer = (model: Model) => PAID.slice(PAID.indexOf(planOf(model)) + 1);
const cheaper = (model: Model) =>
  onSale(model).filter((other) => PLANS[other].price < PLANS[planOf(model)].price);
const addonsFor = (model: Model): Addon[] =>
  ({ starter: ["extra_seats", "extra_calls"], pro: ["extra_seats"] })[planOf(model)] ?? [];
const withRoom = (model: Model) => addonsFor(model).filter((addon) => factsOf(model)[addon] < MOST_ADDONS);
const heldAddons = (model: Model) =>
  (Object.keys(ADDONS) as Addon[]).filter((addon) => factsOf(model)[addon]);
const openInvoice = ({ books }: Org) =>
  books.invoices.find((each) => each.status === "open" && each.subscription);
const isScheduled = ({ subscription }: Model) => subscription?.next;
export const hadTrial = ({ books }: Org) => books.subscriptions.some(({ trialEnd }) => trialEnd);

async function subscribe(
  round: Round,
  org: Org,
  plan: Plan,
  interval: Interval,
  code?: Code,
  card = GOOD_CARD,
) {
  round.of(org).shown = priceWith(code, PLANS[plan].price * MONTHS_PAID[interval]);
  const back = await checkOut(round, org, "checkOut", { plan, interval, code }, { card });
  if (back) await expectPlanOn(back, round, org, plan);
  return back && { plan, interval };
}

/** A change that is charged today. With a card that is declined, it waits for its invoice to be paid. */
async function upgrade(round: Round, org: Org, request: Parameters<typeof change>[2], intent: Intent) {
  return (await change(round, org, request)) && (org.model.card === "good" ? intent : {});
}

async function choose(round: Round, org: Org, action: string, fields: object, settings: Partial<Settings>) {
  const { code } = await persist(round, org, action, { capability: "api_calls", ...fields });
  if (code !== "ok") return undefined;
  round.of(org).settings = settings;
  if ("cap" in settings) org.memory.caps.push({ at: Date.now(), cap: settings.cap });
  return {};
}

const breakCard = {
  // A yearly plan asks its card for nothing but usage.
  suits: (model) =>
    paying(model) && model.card === "good" && (model.subscription.interval === "month" || model.cap),
  play: (round, org) => saveCard(round, org, DECLINED_CARD).then(() => ({ card: "declined" as const })),
} satisfies Story;

/** On Stripe's invoice page. */
const payInvoice: Story["play"] = async (_, org) =>
  Boolean(await submit(openInvoice(org).url, { card: GOOD_CARD })) && { owes: false };

const budgetFor = (spender: Spender): Story => ({
  suits: () => true,
  async play(round, org) {
    const { world, random } = round;
    // A key makes only a few calls in a round.
    const most = spender === "key" ? 5 : Math.min(org.model.limits.calls, PLANS.pro.calls) / 4;
    const limit = random.chance(0.15) ? null : random.between(0, most);
    // An owner's own figure would hide the default for members, so each org keeps to one of them.
    const whose =
      spender === "key" ? { apiKeyId: null } : { userId: world.orgs.indexOf(org) % 2 ? org.userId : null };
    const body = { capability: "api_calls", ...whose, limit, reason: "Fair use", actor: "chaos" };
    const send = () => world.api(`/api/v1/orgs/${org.orgId}/budgets`, { method: "PUT", body });
    const { status } = await insist(round, send);
    round.of(org).settings = { budgets: { ...org.model.budgets, [spender]: limit ?? NO_LIMIT } };
    return status === 200 && {};
  },
});

const stories = {
  buy: {
    weight: 3,
    suits: canBuy,
    play(round, org) {
      const { random } = round;
      const plan = random.chance(0.75) ? onSale(org.model)[0] : random.pick(onSale(org.model));
      const code = random.pick([undefined, undefined, "HALF", "FIVE", "FREE"] as const);
      return subscribe(round, org, plan, random.chance(0.2) ? "year" : "month", code);
    },
  },
  /** Pro's trial takes a card, which may be declined at its end. Enterprise's takes none. */
  startTrial: {
    weight: 3,
    suits: (model, org) => canBuy(model) && !hadTrial(org),
    play(round, org) {
      const card = round.random.chance(0.35) ? DECLINED_CARD : GOOD_CARD;
      return subscribe(round, org, round.random.chance(0.7) ? "pro" : "enterprise", "month", undefined, card);
    },
    waitsWhile: ({ subscription, card, now }) =>
      subscription?.trialEndsAt > now + (card === "none" ? 3 : 10) * DAY,
  },
  buyLifetime: {
    weight: 0.4,
    suits: (model) => !model.lifetime && (model.running || canBuy(model)),
    async play(round, org) {
      const code = round.random.pick([undefined, "HALF"] as const);
      // The end of a subscription can bring a last invoice.
      if (!org.model.subscription) round.of(org).shown = priceWith(code, PLANS.lifetime.price);
      const back = await checkOut(round, org, "checkOut", { plan: "lifetime", interval: "month", code });
      if (back) await expectPlanOn(back, round, org, "lifetime");
      return back && { lifetime: true };
    },
  },
  /** The owner closes the tab after paying, so only a webhook or reconciliation can credit it. */
  buyPack: {
    weight: 0.6,
    suits: () => true,
    async play(round, org) {
      const code = round.random.pick([undefined, "HALF"] as const);
      round.of(org).shown = priceWith(code, PACK.price);
      return (
        (await checkOut(round, org, "buyPack", { pack: PACK.key }, code && { promotion_code: code })) && {}
      );
    },
  },
  upgrade: {
    weight: 0.7,
    suits: (model) => settled(model) && dearer(model).length > 0,
    play(round, org) {
      const [[plan], { interval }] = [dearer(org.model), org.model.subscription];
      return upgrade(round, org, { plan, interval, code: round.random.pick([undefined, "FIVE"]) }, { plan });
    },
  },
  downgrade: {
    suits: (model) => settled(model) && cheaper(model).length > 0,
    async play(round, org) {
      const [next] = cheaper(org.model);
      return (
        (await change(round, org, { plan: next, interval: "month" })) && { plan: planOf(org.model), next }
      );
    },
  },
  goYearly: {
    weight: 0.6,
    suits: (model) => settled(model) && model.subscription.interval === "month",
    async play(round, org) {
      const request = { plan: planOf(org.model), interval: "year" as const };
      if (paying(org.model)) return upgrade(round, org, request, { interval: "year" });
      return (await change(round, org, request)) && { interval: "month", nextInterval: "year" };
    },
  },
  goMonthly: {
    weight: 0.3,
    suits: (model) => settled(model) && model.subscription.interval === "year",
    play: async (round, org) =>
      (await change(round, org, { plan: planOf(org.model), interval: "month" })) && { nextInterval: "month" },
    waitsWhile: isScheduled,
  },
  addAddon: {
    suits: (model) => settled(model) && withRoom(model).length > 0,
    play(round, org) {
      const addon = round.random.pick(withRoom(org.model));
      const quantity = round.random.between(factsOf(org.model)[addon] + 1, MOST_ADDONS);
      return upgrade(round, org, { addon, quantity }, { [addon]: quantity });
    },
  },
  dropAddon: {
    suits: (model) => settled(model) && heldAddons(model).length > 0,
    async play(round, org) {
      const addon = round.random.pick(heldAddons(org.model));
      const held = factsOf(org.model)[addon];
      return (
        (await change(round, org, { addon, quantity: held - 1 })) && {
          [addon]: held,
          next: planOf(org.model),
        }
      );
    },
    waitsWhile: (model) => isScheduled(model) && model.subscription.interval === "month",
  },
  cancel: {
    weight: 0.7,
    suits: (model) => model.subscription && factsOf(model).next !== "free",
    play: async (round, org) =>
      (await change(round, org, { plan: "free", interval: "month" })) && {
        plan: planOf(org.model),
        next: "free",
      },
  },
  undo: {
    weight: 0.5,
    suits: isScheduled,
    async play({ world }, org) {
      const { code } = await world.browser(org).submit("undoPlanChange");
      return code === "ok" && { plan: planOf(org.model), next: null };
    },
  },

  breakCard: {
    ...breakCard,
    waitsWhile: (model) => paidUp(model) && model.subscription.interval === "month",
  },
  /** The owner does nothing until Stripe has given up. */
  neglectCard: { ...breakCard, weight: 0.6, waitsWhile: (model) => model.subscription?.interval === "month" },
  fixCard: {
    weight: 1.5,
    suits: (model) => model.subscription && model.card !== "good",
    play: (round, org) => saveCard(round, org, GOOD_CARD).then(() => ({ card: "good", owes: false })),
  },
  payInvoice: {
    weight: 0.6,
    suits: (model, org) => model.subscription && openInvoice(org),
    play: payInvoice,
  },
  /** Stripe has cancelled the subscription, and the app has not heard of it, or it would have voided the invoice. */
  payAfterEnd: {
    weight: 100,
    suits: (model, org) => !model.subscription && openInvoice(org),
    play: payInvoice,
  },

  capOverage: {
    weight: 1.5,
    suits: (model) => planOf(model) === "starter" && (paying(model) || model.cap),
    play(round, org) {
      const dollars = round.random.pick([2, 5, 10, 20]);
      return choose(round, org, "capOverage", { cap: String(dollars) }, { cap: dollars * 100 });
    },
  },
  stopOverage: {
    weight: 0.3,
    suits: (model) => model.cap,
    play: (round, org) => choose(round, org, "stopOverage", {}, { cap: 0 }),
  },
  startTopUp: {
    suits: (model) => paying(model) && model.limits.hard,
    async play(round, org) {
      const [threshold, dollars] = [round.random.between(0, 3_000), round.random.pick([10, 25])];
      const shown = digestOf(termsOnSale(await currentCatalog()));
      const form = { pack: PACK.key, threshold: String(threshold), cap: String(dollars), shown };
      return choose(round, org, "saveTopUp", form, { topUp: { threshold, cap: dollars * 100 } });
    },
  },
  stopTopUp: {
    weight: 0.3,
    suits: (model) => model.topUp,
    play: (round, org) => choose(round, org, "turnOffTopUp", {}, { topUp: undefined }),
  },
  setMemberBudget: budgetFor("member"),
  setKeyBudget: budgetFor("key"),

  /** Support puts money on the customer's balance, which pays before the card does. */
  giveCredit: {
    weight: 0.5,
    suits: paying,
    async play({ random }, { books }) {
      const credit = { amount: -random.between(1_00, 15_00), currency: "usd" };
      await stripe().customers.createBalanceTransaction(books.customer, credit);
      return {};
    },
  },
  endInStripe: {
    weight: 0.7,
    suits: (model) => (model.subscription ? paidUp(model) : model.limits.plan !== "free"),
    async play(_, org) {
      const id = org.model.subscription?.id;
      await refundUnusedTime(org);
      if (id) await tellStripe(() => stripe().subscriptions.cancel(id, { invoice_now: true }));
      return { plan: "free", lifetime: false };
    },
  },
  /** One sync has read "active" and stalls. The subscription ends, and later syncs finish first. */
  overtake: {
    weight: 0,
    suits: paidUp,
    async play({ world, random }, org) {
      const { customer } = org.books;
      const own = (events) => events.filter((event) => customerOf(event) === customer);
      await refundUnusedTime(org);
      const early = await watchEvents();
      await stripe().customers.update(customer, { metadata: { touched: String(Date.now()) } });
      const [hint] = await early().then(own);
      const { held, release } = world.stripeRelay.delayReply(
        (path) => path.startsWith("/v1/subscriptions?") && path.includes(customer),
      );
      const slow = deliver(world, hint);
      await held;
      try {
        const later = await watchEvents();
        await stripe().subscriptions.cancel(org.model.subscription.id);
        await deliverShuffled(world, random, await later().then(own));
      } finally {
        release();
        await slow;
      }
      return { plan: "free" };
    },
  },
} satisfies Record<string, Story>;

export type StoryName = keyof typeof stories;
export const STORIES: Record<StoryName, Story> = stories;

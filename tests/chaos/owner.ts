// The steps that an owner takes in the app and on Stripe's pages, and that support takes in Stripe.
import { setTimeout as sleep } from "node:timers/promises";
import Stripe from "stripe";
import { type ChangeRequest, quoteChange } from "@/lib/billing";
import { stripe } from "@/lib/clients/stripe";
import { submit } from "../billing/buyer";
import type { Round } from "./round";
import { CODES, type Code } from "./terms";
import type { Org } from "./world";

export const GOOD_CARD = "4242424242424242";
const AGAIN_MS = 250;

export function priceWith(code: Code | undefined, price: number) {
  const { percent_off = 0, amount_off = 0 }: { percent_off?: number; amount_off?: number } =
    CODES[code] ?? {};
  return Math.ceil(price * (1 - percent_off / 100)) - amount_off;
}

/** Reviews a change and confirms it. Gives whether the owner was told that it had worked. */
export async function change(round: Round, org: Org, request: ChangeRequest) {
  const { quotedAt, token, dueNow } = await quoteChange(org.orgId, request);
  round.of(org).shown = dueNow;
  const { code } = await round.world.browser(org).submit("changePlan", { ...request, quotedAt, token });
  return code === "ok";
}

/** Pays in Checkout, and gives the page that it returns to. */
export async function checkOut({ world }: Round, org: Org, action: string, fields: object, typed = {}) {
  const { code, location } = await world.browser(org).submit(action, fields);
  if (code !== "ok") return undefined;
  const { pathname, search } = new URL(await submit(location, { card: GOOD_CARD, ...typed }));
  return pathname + search;
}

/** Promise 6. The owner reloads the page only if it may have missed a deadline. */
export async function expectPlanOn(back: string, round: Round, org: Org, plan: string) {
  for (let loads = 1; ; loads++) {
    const { status, body } = await round.world.browser(org).get(back);
    if (!round.canSync || new RegExp(`You (are on|have) ${plan}|${plan} is yours`, "i").test(body)) return;
    const troubled = status !== 200 || round.tries.some(({ outcome }) => outcome === "failed");
    if (troubled && loads < 4) await sleep(1_000);
    else
      return void round.violations.push(
        `Promise 6, ${org.name}: paid for ${plan}, but the return page does not say so`,
      );
  }
}

/** Submits a form until the answer is a clear yes or no, so that the model knows which it was. */
export async function persist({ world }: Round, org: Org, action: string, fields = {}) {
  for (;;) {
    const reply = await world.browser(org).submit(action, fields);
    if (["ok", "conflict", "invalid_request"].includes(reply.code)) return reply;
    world.note({ [action]: reply.code, org: org.name });
    await sleep(AGAIN_MS);
  }
}

/** Saves a card in Stripe's portal, which then tries whatever is overdue. */
export async function saveCard(round: Round, org: Org, card: string) {
  const { location } = await persist(round, org, "visitPortal");
  await submit(location, { card });
}

/** Repeats a request through an outage. Stripe refuses one whose earlier try got through. */
export async function tellStripe(send: () => Promise<unknown>) {
  for (let tries = 1; ; tries++) {
    try {
      return await send();
    } catch (error) {
      if (tries > 1 && error instanceof Stripe.errors.StripeInvalidRequestError) return undefined;
      if (!(error instanceof Stripe.errors.StripeConnectionError)) throw error;
      await sleep(AGAIN_MS);
    }
  }
}

/** Support gives back all that was paid for time to come, since it is about to take that time away. */
export async function refundUnusedTime({ books }: Org) {
  const running = books.invoices.filter(
    ({ status, givenBack, lines }) =>
      status === "paid" &&
      !givenBack &&
      lines.some(({ sells, to }) => sells === "lifetime" || to > Date.now()),
  );
  for (const { id, payment, collected, fromBalance } of running) {
    const credit = { amount: -fromBalance, currency: "usd", metadata: { invoice: id } };
    const once = { idempotencyKey: `back:${id}` };
    if (collected > 0) await tellStripe(() => stripe().refunds.create({ payment_intent: payment }));
    if (fromBalance > 0)
      await tellStripe(() => stripe().customers.createBalanceTransaction(books.customer, credit, once));
  }
}

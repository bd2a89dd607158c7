import { setTimeout as sleep } from "node:timers/promises";
import { stripe } from "@/lib/clients/stripe";
import type { Random } from "./random";
import type { World } from "./world";

/** What becomes of a round's webhooks, and the stand-in's mode for it. `shuffled` ones are sent from here. */
export const FATES = {
  prompt: "ok",
  doubled: "drop-reply",
  late: "hang",
  lost: "down",
  shuffled: "down",
} as const;
export type Fate = keyof typeof FATES;

export const customerOf = ({ data: { object } }) => object.customer ?? object.id;

/** Gives a function that lists the events since now. */
export async function watchEvents() {
  const [last] = (await stripe().events.list({ limit: 1 })).data;
  return async () => {
    const events = [];
    for await (const event of stripe().events.list({ limit: 50 })) {
      if (event.id === last.id) break;
      events.push(event);
    }
    return events;
  };
}

/** Like Stripe, it tries again after an error. */
export async function deliver(world: World, event: { id: string; type: string }) {
  const payload = JSON.stringify(event);
  const secret = world.stack.env.STRIPE_WEBHOOK_SECRET;
  for (;;) {
    const headers = { "stripe-signature": stripe().webhooks.generateTestHeaderString({ payload, secret }) };
    const { status } = await world.api("/api/webhooks/stripe", { body: payload, headers, token: undefined });
    world.note({ webhook: event.id, type: event.type, status });
    if (status === 200) return;
    await sleep(200);
  }
}

/** Each one twice, in any order, two at a time. */
export async function deliverShuffled(world: World, random: Random, events: { id: string; type: string }[]) {
  const queue = random.shuffle([...events, ...events]);
  await Promise.all(
    [1, 2].map(async () => {
      while (queue.length > 0) await deliver(world, queue.pop());
    }),
  );
}

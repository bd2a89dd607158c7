import { once } from "node:events";
import Stripe from "stripe";
import { afterEach, beforeEach, vi } from "vitest";
import { closeServer, httpServer } from "@/local/service-server";
import { createStripeStandIn } from "@/local/stripe";
import { START, shop } from "../contract/shop";
import { removeFolder, temporaryFolder } from "../support/folders";

export { HALF_WAY, second } from "../contract/shop";
export const SECRET_KEY = "sk_test_stand_in";
export const WEBHOOK_SECRET = "whsec_stand_in";

async function listen(handler) {
  const server = httpServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { port: server.address().port, close: () => closeServer(server) };
}

export async function startStandIn() {
  vi.setSystemTime(START);
  const dataDir = temporaryFolder();
  const webhooks = { received: [] as Stripe.Event[], status: 200 };
  const receiver = await listen(async (request) => {
    const signature = request.headers.get("stripe-signature");
    webhooks.received.push(Stripe.webhooks.constructEvent(await request.text(), signature, WEBHOOK_SECRET));
    return new Response(null, { status: webhooks.status });
  });
  const front = await listen((request) => standIn.fetch(request));
  const url = `http://127.0.0.1:${front.port}`;
  const open = () =>
    createStripeStandIn({
      dataDir,
      baseUrl: url,
      secretKey: SECRET_KEY,
      webhookUrl: `http://127.0.0.1:${receiver.port}`,
      webhookSecret: WEBHOOK_SECRET,
    });
  let standIn = open();
  const stripe = new Stripe(SECRET_KEY, {
    host: "127.0.0.1",
    port: front.port,
    protocol: "http",
    maxNetworkRetries: 0,
  });

  return {
    stripe,
    url,
    dataDir,
    webhooks,
    ...shop(stripe),
    standIn: () => standIn,
    async moveTo(iso: string) {
      await standIn.webhooks.idle();
      vi.setSystemTime(iso);
      await standIn.runDue();
      await standIn.webhooks.idle();
    },
    /** Posts a hosted page's form. */
    async submit(page: string, fields = {}) {
      const reply = await fetch(page, {
        method: "POST",
        body: new URLSearchParams(fields),
        redirect: "manual",
      });
      return { status: reply.status, location: reply.headers.get("location"), text: await reply.text() };
    },
    /** Changes the stand-in's settings. */
    async behave(settings) {
      const body = new URLSearchParams(settings);
      const reply = await fetch(`${url}/settings/account`, { method: "POST", body });
      if (!reply.ok) throw new Error(await reply.text());
    },
    read: async (page: string) => (await fetch(page)).text(),
    async restart() {
      await standIn.close();
      standIn = open();
    },
    async stop() {
      await standIn.close();
      front.close();
      receiver.close();
      removeFolder(dataDir);
      vi.useRealTimers();
    },
  };
}

/** An empty Stripe account for each test, behind the real SDK, with the clock stopped at 2027-04-01. */
export function useStandIn() {
  const local = {} as Awaited<ReturnType<typeof startStandIn>>;
  beforeEach(async () => {
    Object.assign(local, await startStandIn());
  });
  afterEach(async () => {
    await local.stop();
  });
  return local;
}

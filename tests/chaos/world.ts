import { setTimeout as sleep } from "node:timers/promises";
import { reconcile } from "@/lib/billing/reconcile";
import type { Account } from "@/local/accounts";
import type { TestStack } from "../support/test-stack";
import { visitor } from "../support/visitor";
import { type Books, readBooks, readPrices } from "./books";
import { createCodes } from "./catalog";
import { contractOf } from "./contract";
import { countEffects } from "./effects";
import { Model } from "./model";
import { isAboutMoney, type Memory } from "./money";
import type { Random } from "./random";
import { openRelay } from "./relay";
import type { Plan } from "./terms";
import { type Safeguard, takeOut } from "./without";

/** Few, so that calls contend, and mostly with hard limits. */
const FIRST_PLANS: Plan[] = ["free", "free", "starter", "starter", "starter", "starter", "pro", "enterprise"];
const TRIES = 30;
/** Well inside the hour after which a session would have to be refreshed. */
const SESSION_MS = 20 * 60_000;

export type World = Awaited<ReturnType<typeof createWorld>>;
export type Org = Account & {
  name: string;
  /** Its owner's. */
  userId: string;
  /** These three are as of the last look. */
  model: Model;
  books: Books;
  memory: Memory;
  /** Units of packs. */
  granted: number;
  session?: { at: number; cookies: string; supabase: Awaited<ReturnType<TestStack["asUser"]>> };
};

/** For a step of the simulation's own, which a busy machine can make miss a deadline. */
async function patiently<T>(attempt: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (tries === TRIES) throw error;
      await sleep(500);
    }
  }
}

/** Customers reach two app processes. The stack's own runs the jobs and takes the stand-in's webhooks. */
export async function createWorld(stack: TestStack, without?: Safeguard) {
  const sabotage = without && (await takeOut(stack, without));
  const stripeRelay = await openRelay(stack.state.stripeUrl);
  const startApp = () => stack.secondApp({ STRIPE_API_URL: stripeRelay.url, ...sabotage?.variables });
  const apps = await Promise.all([startApp(), startApp()]);

  await Promise.all([createCodes(), readPrices()]);

  let signedUp = 0;
  async function signUp(plan: Plan): Promise<Org> {
    const account = await patiently(() => stack.org(plan));
    const [{ ms, user_id }] = await stack.sql(
      "select floor(extract(epoch from orgs.created_at)) * 1000 as ms, user_id from orgs join members on org_id = id where id = $1",
      [account.orgId],
    );
    const [model, [books]] = [new Model(Number(ms)), await readBooks([account])];
    const freshStart = model.follow(contractOf(books), Date.now());
    if (freshStart) model.startPeriod(freshStart);
    const memory = { receipts: [], caps: [], packs: 0, unspent: 0 };
    return {
      ...account,
      name: `org${signedUp++}`,
      userId: String(user_id),
      model,
      books,
      memory,
      granted: 0,
    };
  }
  const orgs: Org[] = [];
  for (const plan of FIRST_PLANS) orgs.push(await signUp(plan));

  const history: string[] = [];
  let turn = 0;
  /** As a load balancer would. */
  const app = () => apps[turn++ % apps.length];

  return {
    stack,
    orgs,
    app,
    apps,
    stripeRelay,
    sabotage,
    history,
    signUp,
    effects: countEffects(),
    /** Whether a violation counts. */
    heeds: (violation: string) => !sabotage?.moneyOnly || isAboutMoney(violation),
    /** What the daily job does, without its pauses for Stripe's rate limit and for webhooks on their way. */
    reconcile: () => patiently(() => reconcile({ actor: "chaos", wait: async () => {} })),
    settle: () => patiently(stack.settle),
    entitlements: ({ orgId }: Org) =>
      patiently(async () => {
        const { status, body } = await app().api(`/api/v1/orgs/${orgId}/entitlements`, {
          token: stack.state.serviceToken,
        });
        if (status !== 200) throw new Error(`Reading entitlements got ${status} ${JSON.stringify(body)}`);
        return body;
      }),
    note: (what: object) => history.push(JSON.stringify({ ms: Math.round(performance.now()), ...what })),
    /** Status 0 means that no answer came. */
    api: (path: string, call?: Parameters<TestStack["api"]>[1]) =>
      app()
        .api(path, { token: stack.state.serviceToken, ...call })
        .catch(() => ({ status: 0, body: undefined })),

    async killApp(random: Random) {
      const [victim] = apps.splice(random.between(0, 1), 1);
      await victim.stop("SIGKILL");
      apps.push(await startApp());
    },

    /** Call it while no service is out. */
    async signIn(org: Org) {
      if (Date.now() - (org.session?.at ?? 0) < SESSION_MS) return;
      org.session = {
        at: Date.now(),
        cookies: await patiently(() => stack.cookiesFor(org)),
        supabase: await patiently(() => stack.asUser(org)),
      };
    },

    /** The owner's browser, on one of the apps. */
    browser(org: Org) {
      const { api, url } = app();
      const browser = visitor({ ...stack, api, state: { ...stack.state, appUrl: url } });
      for (const [, name, value] of org.session.cookies.matchAll(/([^=; ]+)=([^;]*)/g))
        browser.jar.set(name, value);
      return {
        get: browser.get,
        /** Gives the problem's code, or "ok" and where it leads, or "unknown". */
        async submit(action: string, fields = {}): Promise<{ code: string; location?: string }> {
          const reply = await browser.submit(action, { orgId: org.orgId, ...fields }).catch(() => undefined);
          return !reply || reply.location?.startsWith("/sign-in") ? { code: "unknown" } : reply;
        },
      };
    },
  };
}

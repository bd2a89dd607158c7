// For tests of your own features, on your own pricing. See docs/testing.md.
import type { CapabilityKey, MeterKey } from "@/lib/catalog";
import pricing from "@/pricing.config";
import { startInProcess } from "./in-process/app";
import { serviceApi } from "./service-api";
import { useStack } from "./stack";
import { signedIn } from "./visitor";

type Wanted = {
  plan: string;
  /** What it has used of each meter in this period. */
  usage?: Partial<Record<MeterKey, number>>;
  overrides?: Partial<Record<CapabilityKey, unknown>>;
  /** The clock is moved here before the org is made. */
  at?: string;
};

/**
 * Call it once, at the top of a test file. The clock starts at `startAt`, and only moves forward.
 * Routes, actions and jobs run from their sources, in the test's process. With `build`, a production build serves all.
 */
export function useProduct({ startAt = "2030-01-01T00:00:00Z", build = false, ownProcess = false } = {}) {
  const serve = build || ownProcess ? undefined : startInProcess;
  const yours = { pricing: { addons: {}, packs: {}, ...pricing }, settings: null };
  const stack = useStack({ startAt, serve, ownProcess, ...yours });
  const service = serviceApi(stack);

  /** Renewals, resets and jobs happen on the way. */
  async function moveTo(time: string) {
    if (!(Date.parse(time) >= Date.now()))
      throw new Error(
        `The clock is at ${new Date().toISOString()} and only moves forward, so it cannot go to ${time}.`,
      );
    await stack.advanceTo(time);
  }

  async function org({ plan, usage = {}, overrides = {}, at }: Wanted) {
    if (at) await moveTo(at);
    const account = await service.customer(plan);
    for (const [capability, value] of Object.entries(overrides))
      accepted(`Overriding ${capability}`, await service.override(account.orgId, capability, value));
    for (const [capability, amount] of Object.entries(usage).filter(([, amount]) => amount !== 0))
      accepted(
        `Using ${amount} of ${capability}`,
        await service.call(account.orgId, "usage", { body: { capability, amount } }),
      );
    await stack.settle();

    /** With `api: false` there are no keys, so the routes that are left are those that take a session. */
    async function callAsOwner(path: string, body?: unknown) {
      const { data } = await (await stack.asUser(account)).auth.getSession();
      const address = `/api/v1${path}${path.includes("?") ? "&" : "?"}org=${account.orgId}`;
      return stack.api(address, { token: data.session.access_token, body });
    }

    return {
      ...account,
      call: account.apiKey ? account.call : callAsOwner,
      /** Its owner, visiting pages and calling actions. */
      browser: () => signedIn(stack, account),
      /** Its owner, calling Supabase directly. */
      supabase: () => stack.asUser(account),
    };
  }

  return { stack, org, moveTo };
}

function accepted(what: string, { status, body }) {
  if (status >= 400) throw new Error(`${what} was refused: ${body.detail}`);
}

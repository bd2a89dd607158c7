// What a browser costs: a signed-in page, an action, the public pages and an open tab.
import { setTimeout as sleep } from "node:timers/promises";
import { startTestStack, type TestStack } from "../support/test-stack";
import { serverActions, signedIn, visitor } from "../support/visitor";
import { requestsDuring, type ServiceRequest, toSupabase, wavesOf } from "../support/waves";
import { latencies } from "./measure";
import { openTab } from "./open-tab";
import { ms, note, target } from "./report";
import { raisedOrg } from "./seed";

const SAMPLES = 20;
const TRIES = 2;
/** Longer than the wait before a drain, or before check statistics are written. */
const QUIET_MS = 1_300;

type Work = () => Promise<unknown>;

/** It has a stack of its own, because it moves the clock. */
export async function pages() {
  const stack = await startTestStack({ shiftDate: false });
  try {
    const account = await raisedOrg(stack, "pro");
    const { orgId, apiKey: token } = account;
    const { body: project } = await stack.api("/api/v1/projects", { token, body: { name: "Shop" } });
    const browser = await signedIn(stack, account);
    const stranger = visitor(stack);

    const open =
      (address: string, who = browser) =>
      async () => {
        const { status } = await who.get(address);
        if (status !== 200) throw new Error(`${address} answered ${status}`);
      };
    const { id } = (await serverActions()).find(({ name }) => name === "addEvent");
    // Sent to the project's page, which the reply then draws again.
    const addEvent = async () => {
      const cookie = [...browser.jar].map((pair) => pair.join("=")).join("; ");
      const { body } = await stack.api(`/projects/${project.id}`, {
        headers: { cookie, "next-action": id, origin: stack.state.appUrl, "content-type": "text/plain" },
        body: [{ orgId, id: project.id, name: "order.paid" }],
      });
      if (!body.includes('{"ok":true') || !body.includes("order.paid"))
        throw new Error(`addEvent gave ${body}`);
    };
    const rivals = {
      dashboard: open("/dashboard"),
      "addEvent with its redraw": addEvent,
      "a member's GET /api/v1/entitlements": open(`/api/v1/entitlements?org=${orgId}`),
      "/pricing": open("/pricing", stranger),
      "/pricing, signed in": open("/pricing"),
    };
    await addEvent();
    await stack.settle();
    await stack.fault("jobs", "down");

    const dashboard = await warmRequests(stack, rivals.dashboard);
    note("dashboard", describe(dashboard));
    target("dashboard: requests to Supabase", toSupabase(dashboard).length, { atMost: 5 }, "");
    target("dashboard: waves", wavesOf(dashboard), { atMost: 2 }, "");
    await stack.advance(31);
    note(
      "  when the org's snapshot is due a refresh",
      describe(await requestsDuring(stack, rivals.dashboard)),
    );
    for (const address of ["/projects", "/usage", "/team", "/settings"])
      note(address, describe(await warmRequests(stack, open(address))));

    const action = await warmRequests(stack, addEvent);
    const handler = action.findIndex(({ method, path }) => method === "POST" && path === "/rest/v1/events");
    if (handler < 0) throw new Error("addEvent wrote no event");
    note("addEvent, before its handler", describe(action.slice(0, handler)));
    target("addEvent: waves before its handler", wavesOf(action.slice(0, handler)), { atMost: 2 }, "");
    note("addEvent with its redraw", describe(action));
    const route = "a member's GET /api/v1/entitlements";
    note(route, describe(await warmRequests(stack, rivals[route])));

    const publicPages = ["/", "/pricing"].flatMap((address) => [open(address), open(address, stranger)]);
    const openAll = () => Promise.all(publicPages.map((each) => each()));
    const asked = await warmRequests(stack, openAll);
    target("/ and /pricing, signed in and out: requests", asked.length, { atMost: 0 }, "");
    await stack.fault("postgres", "down");
    await stack.advance(31);
    const failed = (await Promise.allSettled(publicPages.map((each) => each()))).filter(
      ({ status }) => status === "rejected",
    );
    target("  of those four, failed while Postgres is down", failed.length, { atMost: 0 }, "");
    await stack.fault("postgres", "ok");

    const near = await latencies(rivals, SAMPLES);
    for (const service of ["postgres", "redis"] as const) await stack.fault(service, "slow");
    const far = await latencies(rivals, SAMPLES);
    for (const name of Object.keys(rivals))
      note(`${name}: p50`, `${ms(near[name].p50)}, and ${ms(far[name].p50)} with 10 ms added`);
    await stack.clearFaults();

    await openTab(stack);
  } finally {
    await stack.stop();
  }
}

/** The lowest of a few tries, since a refresh or a late request can only add to the counts. */
async function warmRequests(stack: TestStack, work: Work) {
  const tries: ServiceRequest[][] = [];
  await work();
  while (tries.length < TRIES) {
    await sleep(QUIET_MS);
    tries.push(await requestsDuring(stack, work));
  }
  return tries.sort((a, b) => a.length - b.length || wavesOf(a) - wavesOf(b))[0];
}

function describe(requests: ServiceRequest[]) {
  const supabase = toSupabase(requests).length;
  return `${supabase} to Supabase and ${requests.length - supabase} to others, in ${wavesOf(requests)} waves`;
}

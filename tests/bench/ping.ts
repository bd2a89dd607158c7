// A whole API call over HTTP: key, rate and quota.
import { revokeApiKey } from "@/lib/orgs/api-keys";
import type { TestStack } from "../support/test-stack";
import { storeForCommonDesign } from "./baselines";
import { drained } from "./checks";
import { bearer, call } from "./http";
import { latencies, throughputs, withNetwork } from "./measure";
import { refusedPings } from "./refusals";
import { note, perSecond, spread, target } from "./report";
import { raisedOrg } from "./seed";
import { startSite } from "./site";
import { traffic } from "./traffic";

export async function ping(stack: TestStack) {
  const account = await raisedOrg(stack, "pro");
  const { orgId, apiKey } = account;
  await storeForCommonDesign(account);
  const site = await startSite(stack);
  try {
    const url = `${stack.state.appUrl}/api/v1/ping`;
    const rivals = {
      ping: () => call(url, bearer(apiKey)),
      "ping, in the baselines' app": () => call(`${site.url}/ping`, bearer(apiKey)),
      "common design": () => call(`${site.url}/common`, bearer(apiKey)),
      "a route with one bare GET": () => call(`${site.url}/floor`, bearer(apiKey)),
    };
    const rates = await throughputs(rivals, 3, { finish: () => drained([orgId]) });
    const refusals = await refusedPings(stack, `${site.url}/ping`);
    const alone = { ...rivals, ...refusals };
    const times = await latencies(alone, 400);
    const remote = await withNetwork(stack, () => latencies(alone, 150));
    for (const name of Object.keys(rivals)) note(name, perSecond(rates[name]));
    for (const name of Object.keys(alone))
      note(`${name}, alone`, `${spread(times[name])}; +10 ms, ${spread(remote[name])}`);

    // The whole app adds to the cost of any route, so rivals are compared in one.
    const against = (name: string) => rates[name].rate / rates["common design"].rate;
    target("ping: throughput against the common design", against("ping, in the baselines' app"), {
      atLeast: 1.8,
    });
    note("  and when only ping pays for the whole app", `${against("ping").toFixed(2)} ×`);
    const overFloor = (name: string) => remote[name].p50 / remote["a route with one bare GET"].p50;
    for (const name of ["ping, in the baselines' app", ...Object.keys(refusals)])
      target(`${name}, +10 ms: p50 against one GET`, overFloor(name), { atMost: 1.25 });
    note("  and when only ping pays for the whole app", `${overFloor("ping").toFixed(2)} ×`);

    await traffic(stack, "common design", orgId, rivals["common design"]);
    const page = await traffic(stack, "a page with 20 can()", orgId, () =>
      call(`${site.url}/checks?org=${orgId}`),
    );
    target("a page with 20 can(): requests", page.redis + page.postgres, { atMost: 1 }, "");

    // From another process than the one that has the key in its memory.
    await rivals.ping();
    const [{ id }] = await stack.sql("select id from api_keys where org_id = $1", [orgId]);
    await revokeApiKey({ orgId, keyId: id, by: { actor: "bench", cause: "bench" } });
    const next = await stack.api("/api/v1/ping", { token: apiKey });
    target("ping: calls let through after a key is revoked", Number(next.status !== 401), { atMost: 0 }, "");
  } finally {
    await site.stop();
  }
}

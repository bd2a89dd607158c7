// What a release's fixture holds. It is told with that release's code: add to it when a release stores something new.
import { confirmChange, quoteChange, setOverage, startPackCheckout } from "@/lib/billing";
import { invite } from "@/lib/orgs/invitations";
import { buyer, by, submit } from "../billing/buyer";
import { serviceApi } from "../support/service-api";
import type { TestStack } from "../support/test-stack";

export const STARTS_AT = "2030-01-01T00:00:00Z";

/** Six customers, from January to March 12. It ends with Postgres unreachable and their last calls still in Redis. */
export async function tellStory(stack: TestStack) {
  const service = serviceApi(stack);
  const succeed = async (call) => {
    const { status, body } = await call;
    if (status >= 400) throw new Error(body.detail);
    return body;
  };
  const use = ({ orgId }, amount, key?) => succeed(service.use(orgId, amount, key));
  const hold = ({ orgId }, amount) =>
    succeed(service.call(orgId, "holds", { body: { capability: "api_calls", amount, ttlSeconds: 3_600 } }));
  const change = async ({ orgId }, request) =>
    confirmChange({ orgId, request, ...(await quoteChange(orgId, request)), by });
  const moveTo = async (day) => {
    await stack.settle();
    await stack.advanceTo(`2030-${day}T00:00:00Z`);
  };

  const orgs = {
    steady: await buyer(stack, "starter"),
    downgrading: await buyer(stack, "pro"),
    withPack: await buyer(stack, "free"),
    payAsYouGo: await buyer(stack, "starter"),
    goneYearly: await buyer(stack, "starter"),
    onTrial: await buyer(stack, "free"),
  };
  const { steady, downgrading, withPack, payAsYouGo, goneYearly, onTrial } = orgs;

  await change(steady, { addon: "extra_seats", quantity: 2 });
  await use(steady, 4_000);
  const post = (path, body) => succeed(stack.api(`/api/v1${path}`, { token: steady.apiKey, body }));
  const project = await post("/projects", { name: "Site" });
  await post(`/projects/${project.id}/events`, { events: [{ name: "signup" }, { name: "login" }] });
  await setOverage({ orgId: payAsYouGo.orgId, capability: "api_calls", cap: 20_00, by });
  await use(payAsYouGo, 13_000);
  await submit(
    await startPackCheckout({ org: { id: withPack.orgId }, user: withPack, pack: "calls_10k", by }),
  );
  await stack.settle();
  await use(withPack, 3_000);

  await moveTo("02-10");
  await use(steady, 5_000);
  await use(downgrading, 20_000);
  await succeed(service.override(steady.orgId, "projects", 40));
  await succeed(service.override(withPack.orgId, "export_csv", true, { until: "2030-03-20T00:00:00Z" }));

  await moveTo("03-10");
  await use(goneYearly, 9_000);
  await change(goneYearly, { plan: "starter", interval: "year" });
  await use(onTrial, 200);
  await submit(await onTrial.checkout("pro"));

  await moveTo("03-12");
  await use(onTrial, 3_000);
  await use(payAsYouGo, 12_000);
  await use(steady, 6_000, "march");
  await change(downgrading, { plan: "starter", interval: "month" });
  const [{ user_id }] = await stack.sql("select user_id from members where org_id = $1", [steady.orgId]);
  const user = { id: user_id, email: steady.email };
  await invite({ orgId: steady.orgId, user, email: "colleague@example.com", role: "member", by });
  const settled = await hold(steady, 300);
  await succeed(service.call(steady.orgId, `holds/${settled.id}/settle`, { body: { amount: 200 } }));
  const open = await hold(steady, 500);
  await stack.settle();
  // A fresh snapshot of each, which is what serves while Postgres is unreachable.
  for (const org of Object.values(orgs)) await org.entitlements();

  await stack.fault("postgres", "down");
  await use(steady, 70);
  await use(withPack, 1_500);

  const people = Object.entries(orgs).map(([name, { orgId, email, password, apiKey }]) => [
    name,
    { orgId, email, password, apiKey },
  ]);
  return { orgs: Object.fromEntries(people), openHold: open.id };
}

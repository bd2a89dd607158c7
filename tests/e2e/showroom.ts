import { featureSamples } from "../support/feature-samples";
import { addMember, invitationLink, userId } from "../support/people";
import { serviceApi } from "../support/service-api";
import type { TestStack } from "../support/test-stack";
import { signedIn } from "../support/visitor";

/** A small business a month in, so that every page has something to show. `name` is its main customer's. */
export async function fillShowroom(stack: TestStack, name: string) {
  const service = serviceApi(stack);
  async function customer(plan: string, name: string, email: string, calls: number) {
    const account = await stack.org(plan);
    await stack.sql("update orgs set name = $1 where id = $2", [name, account.orgId]);
    await stack.sql("update auth.users set email = $1 where email = $2", [email, account.email]);
    await service.use(account.orgId, calls);
    return { ...account, email };
  }
  const owner = await customer("starter", name, "maya@example.com", 8_000);
  const others = [
    await customer("starter", "Harbor Freightworks", "ops@harbor.example.com", 8_420),
    await customer("starter", "Juniper Health", "dev@juniper.example.com", 6_310),
    await customer("pro", "Kestrel Robotics", "platform.engineering@kestrel.example.com", 41_800),
    await customer("free", "Side Project", "sam@example.com", 1_000),
  ];
  const [{ orgId }, metered, small] = [owner, others[0], others.at(-1)];
  const until = new Date(Date.now() + 10 * 86_400_000).toISOString();
  await service.use(small.orgId, 1);
  await stack.sql("insert into operators values ($1)", [await userId(stack, owner)]);
  await addMember(stack, orgId, "admin", others[2]);
  // The same owner has a free org too, which is over its limits.
  await addMember(stack, small.orgId, "owner", owner);
  await service.override(small.orgId, "seats", 1, {
    reason: "Back to one seat after the pilot",
    actor: "sales",
  });
  await service.override(orgId, "audit_log", true, {
    reason: "For their security review",
    actor: "sales",
    until,
  });

  const browser = await signedIn(stack, owner);
  async function act(action: string, fields: object) {
    const { problem, location } = await browser.submit(action, fields);
    if (problem) throw new Error(`${action}: ${problem.detail}`);
    return location;
  }
  // And an org that has gone through its allowance and a pack, and pays as it goes.
  await addMember(stack, metered.orgId, "owner", owner);
  const pack = { capability: "api_calls", amount: 1_000, reason: "Sorry for the outage", actor: "support" };
  await service.call(metered.orgId, "packs", { body: pack });
  await act("capOverage", { orgId: metered.orgId, capability: "api_calls", cap: "20" });
  await service.use(metered.orgId, 6_000);

  // Each feature adds its own data, and the ids that its pages take.
  const { withSegments } = await featureSamples(stack, owner, name);

  const invited = "new.colleague@example.com";
  await act("inviteTeammate", { orgId, email: invited, role: "member" });
  await act("addKey", { orgId, name });
  // The owner is near their budget, and the keys have one too.
  const budget = { orgId, capability: "api_calls" };
  const spent = { capability: "api_calls", amount: 1_140, userId: await userId(stack, owner) };
  await service.call(orgId, "usage", { body: spent });
  await act("saveBudget", { ...budget, scope: "member", limit: "1,200" });
  await act("saveBudget", { ...budget, scope: "member", subjectId: spent.userId, limit: "1,300" });
  await act("saveBudget", { ...budget, scope: "key", limit: "5,000" });
  await stack.api("/api/v1/ping", { token: owner.apiKey });
  await act("createFlag", {
    key: "new_editor",
    description: "The new editor",
    mode: "percentage",
    percentage: 25,
    orgIds: "",
  });
  const experiment = await act("beginExperiment", {
    ...{
      key: "more_seats",
      kind: "limit",
      plan: "free",
      capability: "seats",
      reason: "Do larger teams upgrade?",
    },
    ...{ "variants.0.weight": "1", "variants.1.weight": "1", "variants.1.setting": "3" },
  });

  // Two plans get a second version, and the subscribers of one are moved to it.
  async function edit(key: string, changedValues: object) {
    const [{ base, fields }] = await stack.sql(
      "select id as base, document -> 'plans' -> $1::text as fields from catalog_versions order by id desc limit 1",
      [key],
    );
    return {
      base: String(base),
      edit: JSON.stringify({ type: "plan", key, fields, changedValues }),
    };
  }
  const versions = async (key: string) =>
    (await stack.sql("select id::int from plan_versions where key = $1 order by id", [key])).map(
      ({ id }) => id,
    );
  await act("publishPricing", await edit("pro", { seats: 20 }));
  const [from, to] = await versions("pro");
  const move = await act("beginMove", { from, to, timing: "now" });
  await act("publishPricing", await edit("starter", { seats: 6 }));

  await stack.settle();
  // What was used in one call is spread over the month, with quiet weekends.
  await stack.sql(`
    insert into usage_days
    select org_id, capability, day, round(used * weight / sum(weight) over (partition by org_id, capability))
    from (
      select org_id, capability, day - back as day, used,
        (60 - back + back * 7 % 11) * case when extract(isodow from day - back) > 5 then 0.4 else 1 end as weight
      from usage_days, generate_series(0, 29) back
    ) days
    on conflict (org_id, capability, day) do update set used = excluded.used`);
  await stack.sql(
    "select raise_alert('price', 'unknown_price', 'A subscription has a price that no plan has.', $1)",
    [orgId],
  );
  await stack.sql(
    "insert into abuse_flags (kind, size, user_ids, org_ids) select 'device', 3, array_agg(user_id), array[$1::uuid] from members where org_id = $1",
    [small.orgId],
  );

  return {
    owner,
    browser,
    act,
    withSegments,
    /** A page that takes a segment or a query is opened at this address. */
    addresses: {
      "/auth/confirm": "/auth/confirm?token_hash=hash&type=signup",
      "/sign-in": "/sign-in?setback=declined",
      "/invitations/[token]": await invitationLink(stack, invited),
      "/billing/change": "/billing/change?plan=pro&interval=month",
      "/admin/catalog/plans/[key]": "/admin/catalog/plans/starter",
      "/admin/catalog/review": `/admin/catalog/review?${new URLSearchParams(await edit("starter", { api_calls: 8_000 }))}`,
      "/admin/customers/[orgId]": `/admin/customers/${orgId}`,
      "/admin/customers/[orgId]/explain": `/admin/customers/${orgId}/explain?capability=audit_log`,
      "/admin/experiments/[id]": experiment,
      "/admin/versions/[id]": `/admin/versions/${(await versions("starter"))[0]}?timing=now`,
      "/admin/versions/moves/[id]": move,
    },
    /** The owner's cookies, in their "main", "free" or "metered" org. */
    cookies: (org: string) =>
      [...browser.jar, ["tollgate-org", { main: owner, free: small, metered }[org].orgId]].map(
        ([name, value]) => ({
          name,
          value,
          url: stack.state.appUrl,
        }),
      ),
  };
}

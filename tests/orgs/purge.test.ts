import { beforeAll, expect, test } from "vitest";
import { deleteOrg } from "@/lib/orgs/delete";
import { purgeBatch } from "@/lib/orgs/purge";
import { by } from "../billing/buyer";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";

const stack = useStack({ quick: true });
const service = serviceApi(stack);
const count = async (from) => Number((await stack.sql(`select count(*) from ${from}`))[0].count);

// A founder's tables, the large one two steps from the org, and triggers that name a table without its schema.
beforeAll(() =>
  stack.sql(`
    create table purge_threads (id uuid primary key, org_id uuid not null references orgs on delete cascade);
    create table purge_replies (thread_id uuid not null references purge_threads on delete cascade);
    create index on purge_replies (thread_id);
    create function count_threads() returns trigger language plpgsql security definer as $$
      begin perform from purge_threads; return null; end $$;
    create trigger count_threads after delete on purge_replies execute function count_threads();
    create trigger count_threads after delete on members execute function count_threads()`),
);

async function orgWith(replies, plan = "free") {
  const account = await service.customer(plan);
  const { orgId } = account;
  await service.use(orgId, 5);
  await stack.settle();
  await stack.sql(`
    insert into purge_threads values ('${orgId}', '${orgId}');
    insert into purge_replies select '${orgId}' from generate_series(1, ${replies})`);
  const [{ user_id }] = await stack.sql("select user_id from members where org_id = $1", [orgId]);
  return {
    ...account,
    actor: `user:${user_id}`,
    remove: () => deleteOrg({ orgId, user: { id: user_id, email: account.email }, by }),
    replies: () => count(`purge_replies where thread_id = '${orgId}'`),
    exists: async () => (await count(`orgs where id = '${orgId}'`)) === 1,
  };
}

test("a large org is gone at once for its users, and its rows go a batch at a time", async () => {
  const [org, other] = [await orgWith(25_000, "starter"), await orgWith(2_000)];
  const owner = await stack.asUser(org);
  await stack.fault("jobs", "down");
  await org.remove();

  expect((await owner.from("orgs").select()).data).toEqual([]);
  expect((await org.call("/ping")).status).toBe(401);
  expect((await service.use(org.orgId, 1)).status).toBe(404);
  const left = [await org.replies()];
  while (await purgeBatch()) left.push(await org.replies());
  expect(left).toEqual([24_999, 14_999, 4_999, 1_000, 0]);

  expect([await org.exists(), await other.replies()]).toEqual([false, 2_000]);
  expect(await count(`org_events where org_id = '${org.orgId}'`)).toBe(0);
  const deletions = await stack.sql(
    "select distinct actor from audit_log where org_id = $1 and action = 'delete' and subject in ('orgs', 'members')",
    [org.orgId],
  );
  expect(deletions).toEqual([{ actor: org.actor }]);
});

test("deleting starts the job, and a small org does not need it", async () => {
  const [large, small] = [await orgWith(3_000), await orgWith(1_000)];
  await large.remove();
  await expect.poll(large.exists).toBe(false);

  await stack.fault("jobs", "down");
  await small.remove();
  expect([await small.exists(), await count("purges")]).toEqual([false, 0]);
});

test.each(["purge_threads", "api_keys"])(
  "a key to %s with no cascade does not stop a deletion",
  async (table) => {
    const org = await orgWith(2_000);
    await stack.sql(`
    insert into purge_threads select gen_random_uuid(), '${org.orgId}' from generate_series(1, 1500);
    create table notes_on_${table} (org_id uuid references orgs on delete cascade, id uuid references ${table});
    insert into notes_on_${table} select org_id, id from ${table} where org_id = '${org.orgId}'`);
    await org.remove();
    await stack.job("purge");
    expect([await org.exists(), await count(`notes_on_${table}`)]).toEqual([false, 0]);
  },
);

import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { db } from "@/lib/clients/supabase";
import { excessOf } from "@/lib/entitlements";
import { documented } from "@/tests/api/documented";
import { signedInOwner } from "@/tests/support/owner";
import { addMember } from "@/tests/support/people";
import { serviceApi } from "@/tests/support/service-api";
import { useStack } from "@/tests/support/stack";
import { exportEvents } from "../export";

const stack = useStack({ quick: true });
const service = serviceApi(stack);

describe("the API", () => {
  const planOf = ({ body }) => new URL(body.upgradeUrl).searchParams.get("plan");
  const event = (data) => `{"events":[{"name":"e","data":${data}}]}`;

  /** Each reply is also held to the OpenAPI document. */
  async function customer(plan) {
    const [account, api] = [await stack.org(plan), await documented(stack)];
    return { ...account, call: (path, body?) => api.call(`/api/v1${path}`, { token: account.apiKey, body }) };
  }

  test("a free org's refusals each name the limit and the cheapest plan that lifts it", async () => {
    const { orgId, call } = await customer("free");
    const [{ body: project }] = await Promise.all([1, 2, 3].map(() => call("/projects", { name: "Site" })));

    const fourth = await call("/projects", { name: "Fourth" });
    expect(fourth.body).toMatchObject({
      status: 402,
      code: "limit_reached",
      capability: "projects",
      limit: 3,
      used: 3,
      resetsAt: null,
    });
    expect(fourth.headers.get("content-type")).toBe("application/problem+json");
    expect(fourth.headers.get("x-usage-remaining")).toBe("997");
    expect(fourth.body.prompt).toBe("Upgrade to create more projects.");

    const csv = await call(`/projects/${project.id}/export`);
    expect(csv.body).toMatchObject({
      status: 403,
      code: "not_entitled",
      capability: "export_csv",
      limit: null,
    });
    expect([csv.headers.get("x-ratelimit-limit"), csv.headers.get("x-usage-limit")]).toEqual(["60", "1000"]);
    expect(csv.headers.has("x-ratelimit-remaining")).toBe(true);

    const batch = await call(`/projects/${project.id}/events`, { events: Array(101).fill({ name: "e" }) });
    expect(batch.body).toMatchObject({ status: 402, capability: "batch_size", limit: 10 });

    await service.use(orgId, 997);
    const ping = await call("/ping");
    expect(ping.body).toMatchObject({ status: 402, capability: "api_calls", limit: 1_000, used: 1_000 });
    expect(ping.headers.get("x-usage-reset")).toBe(ping.body.resetsAt);

    expect([fourth, csv, batch, ping].map(planOf)).toEqual(["starter", "starter", "pro", "starter"]);
    expect(await service.ledger(orgId)).toBe(1_000);
  });

  test("another org's project is not found, and the try is not charged", async () => {
    const [owner, stranger] = [await customer("starter"), await customer("starter")];
    const { body } = await owner.call("/projects", { name: "Private" });
    expect((await stranger.call(`/projects/${body.id}/events`, { events: [{ name: "e" }] })).status).toBe(
      404,
    );
    expect((await stranger.call(`/projects/${body.id}/export`)).status).toBe(404);
    expect((await stranger.call("/projects")).body.projects).toEqual([]);
    expect(await service.ledger(stranger.orgId)).toBe(1);
  });

  test("an export holds all 2,500 events, and text stays text", async () => {
    const { call } = await customer("pro");
    const { body } = await call("/projects", { name: '=1+1 "quoted"' });
    const send = (events) => call(`/projects/${body.id}/events`, { events });
    await send([{ name: "@cmd\r\nnext", data: -250 }]);
    for (const count of [1_000, 1_000, 499]) await send(Array(count).fill({ name: "bulk" }));

    const csv = await call(`/projects/${body.id}/export`);
    expect(csv.body.match(/,bulk,/g)).toHaveLength(2_499);
    expect(csv.body).toContain(`,"'=1+1 ""quoted""","'@cmd\r\nnext",-250\r\n`);
    expect(csv.headers.get("content-disposition")).toContain('attachment; filename="1-1-quoted-events.csv"');
  });

  test("an export reads about a megabyte at a time, and none before its reader asks", async () => {
    const { orgId, call } = await customer("pro");
    const { id } = (await call("/projects", { name: "Site" })).body;
    await stack.sql(`insert into events (org_id, project_id, name, data)
      select '${orgId}', '${id}', 'e', to_jsonb(repeat('x', 31997)) from generate_series(1, 100)`);
    for (const name of ["Others", "Beside", "It"])
      await call(`/projects/${(await call("/projects", { name })).body.id}/events`, event("1"));
    await stack.settle();
    const reader = (await exportEvents({ orgId, id })).body.getReader();
    const before = (await stack.requests()).postgres;
    const lines = async () =>
      Buffer.from((await reader.read()).value)
        .toString()
        .split("\r\n").length - 1;

    expect([await lines(), await lines()]).toEqual([1, 32]);
    expect((await stack.requests()).postgres).toBe(before);
    expect([await lines(), await lines(), await lines()]).toEqual([32, 32, 4]);
    expect((await reader.read()).done).toBe(true);
  });

  test("the analytics match a count of the events, whatever is done to them", async () => {
    const [{ call, ...org }, stranger] = [await customer("pro"), await customer("pro")];
    const [{ id }, { id: other }] = await Promise.all(
      ["A", "B"].map(async (name) => (await call("/projects", { name })).body),
    );
    const member = await stack.asUser(org);
    const recent = `from events join projects on projects.id = project_id where events.org_id = '${org.orgId}'
      and (events.created_at at time zone 'UTC')::date > (private.now() at time zone 'UTC')::date - 30`;
    const read = async (view, columns) => (await member.from(view).select(columns).throwOnError()).data;
    const sorted = (found) => found.map((row) => Object.values(row).join()).sort();

    for (const change of [
      `insert into events (org_id, project_id, name, created_at)
        select '${org.orgId}', '${id}', 'e' || n % 3, private.now() - n * interval '5 hours' from generate_series(0, 299) n`,
      `insert into events (org_id, project_id, name) values ('${org.orgId}', '${id}', 'e0')`,
      `update events set name = 'renamed' where project_id = '${id}' and id % 7 = 0`,
      `update events set created_at = created_at + interval '49 hours' where project_id = '${id}' and id % 5 = 0`,
      `update events set project_id = '${other}' where project_id = '${id}' and id % 4 = 0`,
      `delete from events where project_id = '${id}' and (name = 'e1' or id % 9 = 0)`,
      `delete from projects where id = '${other}'`,
    ]) {
      await stack.sql(change);
      expect(
        sorted(await read("event_days", "project_id, day, events")).map((row) => row.replace(/T[^,]*/, "")),
        change,
      ).toEqual(
        sorted(
          await stack.sql(
            `select project_id, (events.created_at at time zone 'UTC')::date::text, count(*) ${recent} group by 1, 2`,
          ),
        ),
      );
      expect(sorted(await read("event_breakdown", "project_id, name, events, bytes")), change).toEqual(
        sorted(
          await stack.sql(`select project_id, events.name, count(*), sum(size) ${recent} group by 1, 2`),
        ),
      );
    }
    expect((await (await stack.asUser(stranger)).from("event_days").select()).data).toEqual([]);
    await stack.sql(`delete from projects where id = '${id}'`);
    expect(await stack.sql("select from private.event_counts where org_id = $1", [org.orgId])).toEqual([]);
  });

  test.each(["   ", "Two\nlines"])(
    "a project cannot be named %j, in the API or in Supabase",
    async (name) => {
      const { call, ...org } = await customer("starter");
      expect((await call("/projects", { name })).status).toBe(400);
      const { error } = await (await stack.asUser(org)).from("projects").insert({ org_id: org.orgId, name });
      expect(error.message).toContain("name_is_one_line");
    },
  );

  test("storage counts bytes, refuses a batch whole, and is freed with its project", async () => {
    const { orgId, apiKey: token } = await stack.org("free");
    await service.override(orgId, "storage", 25);
    const { body } = await stack.api("/api/v1/projects", { token, body: { name: "P" } });
    const send = (count) =>
      stack.api(`/api/v1/projects/${body.id}/events`, {
        token,
        body: { events: Array(count).fill({ name: "éééé" }) },
      });
    expect((await send(3)).body).toMatchObject({
      code: "limit_reached",
      capability: "storage",
      used: 0,
      limit: 25,
    });
    expect((await send(2)).status).toBe(201);
    expect((await service.has(orgId, "storage")).used).toBe(20);
    await db().from("projects").delete().eq("id", body.id).throwOnError();
    expect((await service.has(orgId, "storage")).used).toBe(0);
  });

  test("a large project is gone at once, however it is deleted, and the job frees its storage", async () => {
    const { call, ...org } = await customer("starter");
    const add = async (events) => {
      const { id } = (await call("/projects", { name: "Site" })).body;
      await stack.sql(`insert into events (org_id, project_id, name)
        select '${org.orgId}', '${id}', 'e' from generate_series(1, ${events})`);
      return id;
    };
    const [large, kept] = [await add(12_000), await add(2)];
    const member = await stack.asUser(org);
    await member.from("projects").delete().eq("id", large).throwOnError();

    expect(
      (await stack.sql("select count(*)::int from events where project_id = $1", [large]))[0].count,
    ).toBe(11_999);
    expect((await member.from("events").select("project_id")).data).toEqual(
      Array(2).fill({ project_id: kept }),
    );
    expect((await member.from("event_days").select("project_id")).data).toEqual([{ project_id: kept }]);
    expect((await service.has(org.orgId, "projects")).used).toBe(1);
    expect((await call(`/projects/${large}/events`, event("{}"))).status).toBe(404);
    const again = await member.from("projects").insert({ id: large, org_id: org.orgId, name: "Again" });
    expect(again.error.message).toBe("A project with this id is still being deleted.");

    await stack.job("purge");
    expect((await service.has(org.orgId, "storage")).used).toBe(2 * "e{}".length);
  });

  test("a bad body is refused by the name of its field, and changes nothing", async () => {
    const { orgId, call } = await customer("pro");
    const { id } = (await call("/projects", { name: "Site" })).body;
    for (const [route, body, field] of [
      ["projects", "{", "body"],
      ["projects", "[]", "body"],
      ["projects", {}, "name"],
      ["projects", { name: "  " }, "name"],
      ["projects", { name: "x".repeat(81) }, "name"],
      ["projects", { name: "a\0b" }, "name"],
      ["projects", '{"name":"\\ud800"}', "name"],
      ["projects/nope/events", { events: [{ name: "e" }] }, "id"],
      ["projects/PROJECT/events", { events: [] }, "events"],
      ["projects/PROJECT/events", { events: [{ name: "ok" }, { name: 5 }] }, "events.1.name"],
      ["projects/PROJECT/events", event('{"a\\u0000":1}'), "events.0.data"],
      ["projects/PROJECT/events", event("1e999"), "events.0.data"],
      ["projects/PROJECT/events", event(`"${"x".repeat(32_000)}"`), "events.0.data"],
      ["projects/PROJECT/events", event("[".repeat(50_000) + "]".repeat(50_000)), /^events\.0\.data\.0/],
    ]) {
      expect((await call(`/${route.replace("PROJECT", id)}`, body)).body).toMatchObject({
        status: 400,
        field: expect.stringMatching(field),
      });
    }
    expect((await service.entitlements(orgId)).capabilities).toMatchObject({
      api_calls: { used: 1 },
      projects: { used: 1 },
      storage: { used: 0 },
    });
  });

  test("a read-only project takes no event, while storage stays usable", async () => {
    const { orgId, call } = await customer("free");
    const ids = [];
    for (const name of ["Old", "New"]) ids.push((await call("/projects", { name })).body.id);
    const send = (id) => call(`/projects/${id}/events`, { events: [{ name: "e" }] });
    await service.override(orgId, "projects", 1, {
      until: new Date(Date.now() + 86_400_000 * 20).toISOString(),
    });
    await stack.advance(15 * 86_400);

    expect((await send(ids[0])).status).toBe(201);
    expect((await send(ids[1])).body).toMatchObject({
      status: 402,
      detail: expect.stringContaining("read-only"),
      limit: 1,
      used: 2,
    });
    await service.override(orgId, "storage", 1);
    expect(await excessOf(orgId)).toContainEqual({
      capability: "storage",
      used: 3,
      limit: 1,
      readOnlyAt: null,
      readOnly: false,
    });
  });
});

describe("the pages", () => {
  async function customer(plan: string) {
    const owner = await signedInOwner(stack, plan);
    return {
      ...owner,
      project: async (name = "Shop") => `/projects/${(await owner.call("/projects", { name })).body.id}`,
    };
  }

  test("the upgrade prompt shows from 80% of a limit, and names the next plan and its price", async () => {
    const { use, page, project } = await customer("free");
    const address = await project();
    await use(798);
    expect(await page(address)).not.toContain("of 1,000 used");
    await use(1);
    expect(await page(address)).toMatch(/API calls: 800 of 1,000 used.{0,1000}Get Starter for \$19 \/ month/);
  });

  test("a feature that an override has closed offers no plan, because none would open it", async () => {
    const { orgId, page, project } = await customer("starter");
    await service.override(orgId, "export_csv", false);
    const [locked] = (await page(await project())).match(/aria-label="CSV export \(locked\)".*?<\/section>/);
    expect(locked).not.toContain("/billing");
  });

  test("the breakdown by name never reaches a browser on the basic tier", async () => {
    for (const [plan, reaches] of [
      ["free", false],
      ["pro", true],
    ] as const) {
      const { call, page, project } = await customer(plan);
      const address = await project();
      await call(`${address}/events`, { events: [{ name: "only.in.the.breakdown" }] });
      // No event is older than this, so the list of events cannot be what names it.
      expect((await page(`${address}?before=1`)).includes("only.in.the.breakdown"), plan).toBe(reaches);
    }
  });

  test("a long list is read a page at a time, and a mistyped position gives the first", async () => {
    const { orgId, call, page, project } = await customer("enterprise");
    const address = await project();
    await call(`${address}/events`, {
      events: Array.from({ length: 21 }, (_, n) => ({ name: "e", data: `n${n}.` })),
    });
    const newest = await page(address);
    const older = await page(address + newest.match(/href="(\?before=\d+)"/)[1]);
    expect([newest, older].map((body) => new Set(body.match(/&quot;n\d+\./g)).size)).toEqual([20, 1]);
    expect(await page(`${address}?before=1e99`)).toContain("n20.");

    await stack.sql("insert into projects (org_id, name) select $1, 'Bulk' from generate_series(1, 50)", [
      orgId,
    ]);
    expect(await page("/projects?page=x")).not.toContain(address);
    expect(await page("/projects?page=2")).toContain(address);
  });

  test("a link to a project in another of your orgs switches to that org", async () => {
    const [other, me] = [await customer("free"), await customer("free")];
    const address = await other.project("Their shop");
    await addMember(stack, other.orgId, "member", me);
    expect(await me.page(address)).toContain("Their shop");
  });

  test("a project that is not the org's is not found, and is not changed", async () => {
    const [owner, { browser, orgId }] = [await customer("free"), await customer("free")];
    const address = await owner.project();
    for (const each of [address, "/projects/nonsense"]) expect((await browser.get(each)).status).toBe(404);
    for (const action of ["editProject", "removeProject"])
      expect(
        (await browser.submit(action, { orgId, id: address.split("/").at(-1), name: "Mine" })).code,
      ).toBe("not_found");
  });

  test("an event that is added by hand is listed, and costs what one sent to the API does", async () => {
    const { orgId, browser, page, project } = await customer("free");
    const address = await project();
    await browser.submit("addEvent", { orgId, id: address.split("/").at(-1), name: "Watered the plants" });
    expect(await page(address)).toContain("Watered the plants");
    expect(await service.ledger(orgId)).toBe(2);
  });

  test("a name stays text, on pages that open with Redis down", async () => {
    const name = '<b>"x"</b></script>';
    const { call, page, project } = await customer("pro");
    const address = await project(name);
    await call(`${address}/events`, { events: [{ name, data: { name } }] });
    await stack.fault("redis", "down");
    for (const each of ["/dashboard", "/projects", address]) {
      const body = await page(each);
      expect(body, each).toContain(">&lt;b&gt;&quot;x&quot;&lt;/b&gt;&lt;/script&gt;<");
      expect(body, each).not.toContain(name);
    }
  });
});

test("a member cannot add an event past the meter, even with ALL granted", async () => {
  const owner = await service.customer("free");
  const { id } = (await owner.call("/projects", { name: "Site" })).body;
  await stack.sql("grant all on events to authenticated");
  const { error } = await (await stack.asUser(owner))
    .from("events")
    .insert({ org_id: owner.orgId, project_id: id, name: "e" });
  expect(error.message).toContain("row-level security");
});

test("its later migration does nothing in a database that has dropped its tables", async () => {
  const migration = readFileSync("supabase/migrations/20261227009000_logbook.sql", "utf8");
  // The error rolls the drop back.
  const run = stack.sql(
    `drop table events, projects cascade; ${migration} do $$ begin raise 'It ran'; end $$`,
  );
  await expect(run).rejects.toThrow("It ran");
});

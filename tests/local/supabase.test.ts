import { createClient } from "@supabase/supabase-js";
import { beforeAll, describe, expect, test } from "vitest";
import { DatabaseError, rows } from "@/lib/clients/supabase";
import { Outage } from "@/lib/runtime/outage";
import { createUser, NODE_CLIENT } from "@/local/supabase/client";
import { migrate, readMigrations } from "@/local/supabase/migrations";
import { useServices } from "./services";

const services = useServices();
const client = (key = services.env.SUPABASE_PUBLISHABLE_KEY) =>
  createClient(services.env.SUPABASE_URL, key, NODE_CLIENT);
const server = () => client(services.env.SUPABASE_SECRET_KEY);
const sql = (text) => services.database.sql(text);

async function member() {
  const user = await createUser(services.env);
  const signedIn = client();
  const { data, error } = await signedIn.auth.signInWithPassword(user);
  expect(error).toBeNull();
  return { ...user, client: signedIn, session: data.session };
}

async function advance(seconds) {
  await services.clock.moveTo(Date.now() + seconds * 1000);
  await services.database.followClock(services.clock.offset());
}

const FIXTURE = `
  create table public.fixture_notes (id int primary key, owner uuid, body jsonb, at timestamptz, tags text[], check (id >= 0));
  alter table public.fixture_notes enable row level security;
  create policy own on public.fixture_notes for all to authenticated using (owner = (select auth.uid()));
  grant select on public.fixture_notes to authenticated;
  grant all on public.fixture_notes to service_role;
  create table public.ungranted (id int);
  create function public.refuse(code text) returns void language plpgsql as
    $$ begin raise exception 'No.' using errcode = code, detail = 'Why.'; end $$;
  create function public.echo(value jsonb) returns jsonb language sql as 'select value';
  create function public.kind_of(value jsonb) returns text language sql as 'select jsonb_typeof(value)';
  create function public.nothing() returns void language sql as '';
  create function public.big() returns bigint language sql as 'select 5000000000';
  create function public.length_of(ids uuid[]) returns int language sql as 'select cardinality(ids)';
  create function public.all_fixture_notes() returns setof public.fixture_notes language sql as 'select * from public.fixture_notes';
  create function public.whoami() returns text language sql as 'select current_user::text';
  create function public.write() returns void language sql as 'insert into public.fixture_notes (id) values (5)';
  create function public.write_anyway() returns void language sql stable as 'select public.write()';
  create function public.time_limit() returns text language sql as $$ select current_setting('statement_timeout') $$;
  create view public.time_limits as select current_setting('statement_timeout') as value;
  grant select on public.time_limits to anon, authenticated, service_role;
  create function public.write_slowly() returns void language sql set statement_timeout = '200ms' as
    'insert into public.fixture_notes (id) values (6); select pg_sleep(0.5)';
  grant execute on function public.whoami to anon, authenticated;`;
const migrations = [...readMigrations(), { name: "99999999999998_fixture.sql", text: FIXTURE }];

beforeAll(() => migrate(services.database, services.dataDir, migrations));

describe("the Data API", () => {
  test("grants nothing that a migration did not, however many requests it serves", async () => {
    const ada = await member();
    await server().from("fixture_notes").insert({ id: 1, owner: ada.id });
    for (const caller of [client(), ada.client, server()]) {
      expect((await caller.from("ungranted").select()).error?.code).toBe("42501");
    }
    expect((await ada.client.from("fixture_notes").update({ body: 1 }).eq("id", 1)).error?.code).toBe(
      "42501",
    );
    expect((await ada.client.rpc("big")).error?.code).toBe("42501");
    const grants = await sql(`
      select grantee from information_schema.role_table_grants
      where table_name = 'ungranted' and grantee in ('anon', 'authenticated', 'service_role')`);
    expect(grants).toEqual([]);
  });

  test("keeps callers apart when their requests overlap", async () => {
    const [ada, bob] = [await member(), await member()];
    await server().from("fixture_notes").insert({ id: 2, owner: ada.id });
    const callers = Array.from({ length: 10 }, () => [client(), ada.client, server()]).flat();
    const roles = await Promise.all(callers.map(async (each) => (await each.rpc("whoami")).data));
    expect(roles).toEqual(Array(10).fill(["anon", "authenticated", "service_role"]).flat());
    expect((await ada.client.from("fixture_notes").select("id")).data).toEqual([{ id: 2 }]);
    expect((await bob.client.from("fixture_notes").select("id")).data).toEqual([]);
  });

  test("refuses a key that is not the project's", async () => {
    expect((await client("sb_secret_wrong").from("fixture_notes").select()).status).toBe(401);
  });

  test.each([
    ["PT402", 402],
    ["PT409", 409],
    ["P0001", 400],
    ["22023", 400],
    ["23514", 400],
    ["23505", 409],
    ["23503", 409],
    ["42501", 403],
    ["40P01", 500],
    ["53300", 503],
  ])("errcode %s is HTTP %i, with its message and detail", async (code, status) => {
    expect(await server().rpc("refuse", { code })).toMatchObject({
      status,
      error: { code, message: "No.", details: "Why." },
    });
  });

  test("a timeout or a throttled request is an outage, and a refusal is not", async () => {
    const failing = (code) => rows(server().rpc("refuse", { code }));
    for (const code of ["55P03", "57014", "PT429"]) await expect(failing(code)).rejects.toThrow(Outage);
    await expect(failing("PT409")).rejects.toThrow(DatabaseError);
  });

  test("a statement has as long as on a hosted project, and a migration has no limit", async () => {
    const limitOf = async (caller) => (await caller.from("time_limits").select().single()).data.value;
    const callers = [client(), (await member()).client, server()];
    expect(await Promise.all(callers.map(limitOf))).toEqual(["3s", "8s", "8s"]);
    expect((await server().rpc("time_limit")).data).toBe("8s");
    expect(await sql("select * from public.time_limits")).toEqual([{ value: "0" }]);
  });

  test("a statement that passes its timeout fails, and writes nothing", async () => {
    expect(await server().rpc("write_slowly")).toMatchObject({
      status: 500,
      error: { code: "57014", message: "canceling statement due to statement timeout" },
    });
    expect(await sql("select id from public.fixture_notes where id = 6")).toEqual([]);
  });

  test("a stable function cannot write, not even through another", async () => {
    expect((await server().rpc("write_anyway")).error?.message).toContain("read-only transaction");
    expect((await server().rpc("write")).error).toBeNull();
  });

  test("stops at 1,000 rows without an error", async () => {
    await sql("insert into public.fixture_notes (id) select generate_series(1001, 2500)");
    const notes = () =>
      server().from("fixture_notes").select("id", { count: "exact" }).gt("id", 1000).order("id");
    const all = await notes();
    expect([all.data.length, all.count]).toEqual([1000, 1500]);
    expect((await notes().limit(1200)).data).toHaveLength(1000);
    expect((await notes().range(1000, 1999)).data).toHaveLength(500);
    expect((await server().rpc("all_fixture_notes")).data).toHaveLength(1000);
  });

  test.each([[5], ["5"], ["text"], [true], [false], [[1, "a"]], [[]], [{ a: { b: null } }]])(
    "JSON %j comes back as it was sent",
    async (value) => {
      expect((await server().rpc("echo", { value })).data).toEqual(value);
      const kind = Array.isArray(value) ? "array" : typeof value;
      expect((await server().rpc("kind_of", { value })).data).toBe(kind);
      const saved = await server()
        .from("fixture_notes")
        .upsert({ id: 3, body: value })
        .select("body")
        .single();
      expect(saved.data).toEqual({ body: value });
      expect(await sql("select jsonb_typeof(body) as kind from public.fixture_notes where id = 3")).toEqual([
        { kind },
      ]);
    },
  );

  test("times are ISO 8601, bigints are numbers, lists are lists and void is null", async () => {
    const note = { id: 4, at: "2027-01-31T09:30:00.123456+00:00", tags: ["a,b", "c"] };
    const saved = await server().from("fixture_notes").insert(note).select("id, at, tags");
    expect(saved.data).toEqual([note]);
    expect((await server().rpc("big")).data).toBe(5_000_000_000);
    expect((await server().rpc("length_of", { ids: [crypto.randomUUID()] })).data).toBe(1);
    expect(await server().rpc("nothing")).toMatchObject({ data: null, error: null });
  });
});

describe("Auth", () => {
  function linkSentTo(email) {
    const [link] = services.mail.messages().findLast(({ to }) => to === email).links;
    const { origin, pathname, searchParams } = new URL(link);
    expect(origin + pathname).toBe(`${services.env.APP_URL}/auth/confirm`);
    return Object.fromEntries(searchParams) as { token_hash: string; type: "signup" };
  }

  test("a new user signs in only after confirming, and the link works once", async () => {
    const login = { email: "new@example.com", password: "long enough" };
    expect((await client().auth.signUp(login)).data.session).toBeNull();
    expect((await client().auth.signInWithPassword(login)).error?.code).toBe("email_not_confirmed");
    const link = linkSentTo(login.email);
    expect(link.type).toBe("signup");
    const browser = client();
    expect((await browser.auth.verifyOtp(link)).data.user.email).toBe(login.email);
    expect((await client().auth.verifyOtp(link)).error).not.toBeNull();
    // Confirming drops the first password, which anyone could have chosen.
    expect((await client().auth.signInWithPassword(login)).error?.code).toBe("invalid_credentials");
    await browser.auth.updateUser({ password: login.password });
    expect((await client().auth.signInWithPassword(login)).error).toBeNull();
  });

  test("a user resets a forgotten password", async () => {
    const { email, password } = await member();
    const browser = client();
    await browser.auth.resetPasswordForEmail(email);
    const link = linkSentTo(email);
    expect(link.type).toBe("recovery");
    await browser.auth.verifyOtp(link);
    await browser.auth.updateUser({ password: "a new password" });
    expect((await client().auth.signInWithPassword({ email, password })).error).not.toBeNull();
    expect((await client().auth.signInWithPassword({ email, password: "a new password" })).error).toBeNull();
  });

  test("auth.admin manages users, with the secret key only", async () => {
    const { id, email, client: own } = await member();
    const { admin } = server().auth;
    expect((await own.auth.admin.listUsers()).error?.status).toBe(403);
    expect((await admin.createUser({ email })).error?.code).toBe("email_exists");
    await admin.updateUserById(id, { app_metadata: { staff: true } });
    expect((await admin.getUserById(id)).data.user).toMatchObject({ email, app_metadata: { staff: true } });
    expect((await admin.listUsers()).data.users.map((user) => user.id)).toContain(id);
    expect((await admin.deleteUser(id)).error).toBeNull();
    expect((await admin.getUserById(id)).error?.code).toBe("user_not_found");
  });

  test("a year later the access token has expired, the session renews and SQL knows the date", async () => {
    const { id, session, client: own } = await member();
    await advance(366 * 86_400);
    expect((await client().auth.getUser(session.access_token)).error).not.toBeNull();
    expect((await own.auth.getUser()).data.user?.id).toBe(id);
    expect((await own.rpc("whoami")).data).toBe("authenticated");
    const before = Date.now();
    const [{ now }] = await sql("select private.now() as now");
    expect(Date.parse(now)).toBeGreaterThan(before - 60_000);
    expect(Date.parse(now)).toBeLessThan(Date.now() + 60_000);
  });
});

describe("migrations", () => {
  const apply = (list) => migrate(services.database, services.dataDir, list);

  test("one that was edited after it ran is named, with the way out", async () => {
    const edited = migrations.map((each) => (each.text === FIXTURE ? { ...each, text: "select 1" } : each));
    await expect(apply(edited)).rejects.toThrow(/_fixture\.sql was changed .*\n.*delete the data folder/);
  });

  test.each([
    ["notes.sql", /CLI would skip notes\.sql/],
    ["99999999999998_twin.sql", /_twin\.sql failed: duplicate key/],
  ])("%s is refused, because the Supabase CLI would not apply it", async (name, message) => {
    await expect(apply([...migrations, { name, text: "select 1" }])).rejects.toThrow(message);
  });

  test.each([
    [
      "a missing comma",
      "create table public.t (\n  id int\n  name text\n);",
      '5 failed: syntax error at or near "name"',
    ],
    [
      "a misspelt column",
      "select id,\n  nmae\nfrom public.orgs;",
      '4 failed: column "nmae" does not exist\n  nmae\n.*"orgs.name"',
    ],
    [
      "a table that exists",
      "-- Mine.\n\ncreate table public.orgs (\n  id int\n);\nselect 1;",
      '5 failed: relation "orgs" already exists',
    ],
    [
      "a missing parent",
      "create table public.t (id int references public.nothing)",
      '3 failed: relation "public.nothing" does not exist',
    ],
    [
      "a body that is left open",
      "create function public.f() returns int language sql as $$\nselect 1;",
      "3 failed: unterminated dollar-quoted string",
    ],
    [
      "a file that is cut short",
      "create table public.t (\n  id int,\n\n",
      "4 failed: syntax error at end of input",
    ],
  ])("one with %s is reported with its file, line and cause", async (_, mistake, expected) => {
    const text = `-- ${"Café 東京 😀 ".repeat(9)}\r\ncreate table public.first (id int);\n${mistake}`;
    await expect(apply([...migrations, { name: "99999999999999_z.sql", text }])).rejects.toThrow(
      new RegExp(`supabase/migrations/99999999999999_z.sql:${expected}`),
    );
    expect(await sql("select to_regclass('public.first') as first")).toEqual([{ first: null }]);
  });

  test("one that fails leaves nothing behind", async () => {
    const broken = {
      name: "99999999999999_z.sql",
      text: "create table public.half (id int); select nonsense",
    };
    await expect(apply([...migrations, broken])).rejects.toThrow(/_z\.sql:1 failed: column "nonsense"/);
    expect(await sql("select to_regclass('public.half') as half")).toEqual([{ half: null }]);
  });
});

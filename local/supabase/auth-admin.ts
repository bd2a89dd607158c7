import { Hono } from "hono";
import { z } from "zod";
import type { Database } from "./database";

const MAX_PAGE = 1_000;

const USER = `
  id, aud, role, email, raw_app_meta_data as app_metadata, raw_user_meta_data as user_metadata, is_anonymous,
  to_json(email_confirmed_at) as email_confirmed_at, to_json(confirmed_at) as confirmed_at,
  to_json(last_sign_in_at) as last_sign_in_at, to_json(created_at) as created_at, to_json(updated_at) as updated_at`;

const attributes = z.strictObject({
  email: z.email({ pattern: z.regexes.html5Email }).toLowerCase().optional(),
  password: z.string().min(6).max(72).optional(),
  email_confirm: z.boolean().optional(),
  user_metadata: z.record(z.string(), z.json()).default({}),
  app_metadata: z.record(z.string(), z.json()).default({}),
});

function parameters(user: z.infer<typeof attributes>) {
  return [
    user.email ?? null,
    user.password ?? null,
    user.email_confirm ? new Date().toISOString() : null,
    JSON.stringify(user.user_metadata),
    JSON.stringify(user.app_metadata),
  ];
}

const PASSWORD = "extensions.crypt($2, extensions.gen_salt('bf', 4))";

function failure(status: number, code: string, msg: string) {
  return Response.json({ code: status, error_code: code, msg }, { status });
}

function reply([user]: unknown[]) {
  return user ? Response.json(user) : failure(404, "user_not_found", "User not found");
}

/** The user routes of `supabase.auth.admin`, which lite does not have. */
export function authAdmin({ sql }: Database, secretKey: string) {
  const userId = z.uuid();
  return new Hono()
    .basePath("/auth/v1/admin")
    .use(async (c, next) =>
      c.req.header("apikey") === secretKey ? next() : failure(403, "not_admin", "User not allowed"),
    )
    .post("/users", async (c) => {
      const user = attributes.required({ email: true }).parse(await c.req.json());
      const insert = `
        insert into auth.users
          (id, email, encrypted_password, email_confirmed_at, raw_user_meta_data, raw_app_meta_data, created_at)
        values (gen_random_uuid(), $1, ${PASSWORD}, $3, $4::text::jsonb,
          '{"provider": "email", "providers": ["email"]}' || $5::text::jsonb, $6)
        returning ${USER}`;
      return reply(await sql(insert, [...parameters(user), new Date().toISOString()]));
    })
    .get("/users", async (c) => {
      const positive = z.coerce.number().int().min(1);
      const size = positive.max(MAX_PAGE).parse(c.req.query("per_page") || 50);
      const page = positive.parse(c.req.query("page") || 1);
      const select = `select ${USER} from auth.users u order by u.created_at desc, id limit $1 offset $2`;
      return c.json({ aud: "authenticated", users: await sql(select, [size, (page - 1) * size]) });
    })
    .get("/users/:id", async (c) =>
      reply(await sql(`select ${USER} from auth.users where id = $1`, [userId.parse(c.req.param("id"))])),
    )
    .put("/users/:id", async (c) => {
      const update = `
        update auth.users set
          email = coalesce($1, email),
          encrypted_password = coalesce(${PASSWORD}, encrypted_password),
          email_confirmed_at = coalesce(email_confirmed_at, $3),
          raw_user_meta_data = raw_user_meta_data || $4::text::jsonb,
          raw_app_meta_data = raw_app_meta_data || $5::text::jsonb
        where id = $6 returning ${USER}`;
      const user = attributes.parse(await c.req.json());
      return reply(await sql(update, [...parameters(user), userId.parse(c.req.param("id"))]));
    })
    .delete("/users/:id", async (c) => {
      const id = userId.parse(c.req.param("id"));
      const deleted = await sql("delete from auth.users where id = $1 returning id", [id]);
      return reply(deleted.map(() => ({})));
    })
    .notFound(() => failure(501, "not_implemented", "The local stack serves only /admin/users."))
    .onError((error) => {
      if (error instanceof z.ZodError) return failure(400, "validation_failed", z.prettifyError(error));
      if ("code" in error && error.code === "23505") {
        return failure(422, "email_exists", "A user with this email address has already been registered");
      }
      return failure(500, "unexpected_failure", error.message);
    });
}

import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Handler } from "../service-server";
import type { Database } from "./database";

const body = z.looseObject({
  email: z.string().toLowerCase().optional(),
  create_user: z.boolean().optional(),
  type: z.string().optional(),
});

/**
 * Makes lite's sign-in by mail behave as hosted Auth's, which is `MagicLink` in supabase/auth. Left to itself, lite
 * confirms a new address before its mail is opened, mails as often as it is asked, and lacks the type "email".
 */
export function otpAsHosted(lite: Handler, { sql }: Database, secondsBetweenMails: number): Handler {
  return async (request) => {
    const url = new URL(request.url);
    const route = request.method === "POST" && url.pathname.match(/^\/auth\/v1\/(otp|verify)$/)?.[1];
    if (!route) return lite(request);
    const text = await request.text();
    const fields = body.safeParse(await new Response(text).json().catch(() => null)).data;
    const forward = (to: string, changes?: object) =>
      lite(
        new Request(new URL(to + url.search, url), {
          method: "POST",
          headers: request.headers,
          body: changes ? JSON.stringify({ ...fields, ...changes }) : text,
        }),
      );

    // Lite's "magiclink" takes a token of either mail, as hosted Auth's "email" does.
    if (route === "verify")
      return forward(route, fields?.type === "email" ? { type: "magiclink" } : undefined);
    if (!fields?.email) return forward(route);

    const [user] = await sql(
      `select email_confirmed_at is not null as confirmed, extract(epoch from recovery_sent_at)::float8 as mailed_at
       from auth.users where email = $1`,
      [fields.email],
    );
    if (!user && fields.create_user === false) return forward(route);
    if (!user?.confirmed) {
      const reply = await forward("signup", { password: randomUUID() });
      return reply.ok ? Response.json({}) : reply;
    }
    const wait = Number(user.mailed_at) + secondsBetweenMails - Date.now() / 1000;
    if (wait <= 0) return forward(route);
    const msg = `For security purposes, you can only request this after ${Math.floor(wait)} seconds.`;
    return Response.json({ code: 429, error_code: "over_email_send_rate_limit", msg }, { status: 429 });
  };
}

import { randomUUID } from "node:crypto";
import { Hono } from "hono";
import { LOOPBACK, listenNear } from "@/local/ports";
import { closeServer, httpServer } from "@/local/service-server";

type Answer = { email?: string; verified?: boolean; error?: string };

/** The four routes of GitHub that Supabase Auth uses. A stack that starts after it has it as its GitHub. */
export async function startFakeGitHub() {
  const secret = randomUUID();
  const people: Answer[] = [];
  let answer: Answer = { error: "access_denied" };
  const idOf = (c) => Number(c.req.header("authorization").replace("Bearer token-", ""));

  const app = new Hono()
    .get("/login/oauth/authorize", (c) => {
      if (!people.some(({ email }) => email === answer.email)) people.push(answer);
      const code = String(people.findIndex(({ email }) => email === answer.email));
      const reply = answer.error ? { error: answer.error, error_description: "Its own words" } : { code };
      const query = new URLSearchParams({ ...reply, state: c.req.query("state") });
      return c.redirect(`${c.req.query("redirect_uri")}?${query}`);
    })
    .post("/login/oauth/access_token", async (c) => {
      const { code, client_secret } = await c.req.parseBody();
      return c.json(client_secret === secret ? { access_token: `token-${code}` } : { error: "bad_client" });
    })
    .get("/api/v3/user", (c) => c.json({ id: idOf(c) + 1, login: `person-${idOf(c)}` }))
    .get("/api/v3/user/emails", (c) => c.json([{ primary: true, verified: true, ...people[idOf(c)] }]));

  const server = httpServer((request) => app.fetch(request));
  const url = `http://${LOOPBACK}:${await listenNear(server)}`;
  Object.assign(process.env, {
    LOCAL_GITHUB_URL: url,
    LOCAL_GITHUB_CLIENT_ID: "fake",
    LOCAL_GITHUB_SECRET: secret,
  });
  return {
    url,
    /** Who the next visitors turn out to be, or the error that they are sent back with. */
    answer(next: Answer) {
      answer = next;
    },
    stop: () => closeServer(server),
  };
}

import { readFileSync } from "node:fs";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { HTTPException } from "hono/http-exception";
import { z } from "zod";
import { createAccount } from "../accounts";
import { type Faults, faultSchema } from "../faults";
import type { Run } from "../inngest/run";
import { mailViewer } from "../mail-viewer";
import type { Schedule } from "../schedule";
import type { Services } from "../services";
import { panelPage } from "./page";
import { createCode, newCode } from "./promotion-codes";
import { useUpQuota } from "./quota";

const MAX_BODY_BYTES = 256 * 1024;
const MAX_ADVANCE_SECONDS = 10 * 366 * 86_400;
const RECORDED = ["postgres", "redis", "stripe"] as const;

export type State = ReturnType<typeof stateOf>;
export type RunSummary = ReturnType<typeof summarise>;

function stateOf({ env, servers, stripe }: Services) {
  return {
    appUrl: env.APP_URL,
    supabaseUrl: env.SUPABASE_URL,
    supabasePublishableKey: env.SUPABASE_PUBLISHABLE_KEY,
    stripeUrl: env.STRIPE_API_URL ?? null,
    // A real key stays in the environment.
    stripeKey: stripe ? env.STRIPE_SECRET_KEY : null,
    serviceToken: env.SERVICE_TOKEN,
    now: new Date().toISOString(),
    requests: {
      postgres: servers.postgres.requests(),
      redis: servers.redis.requests(),
      stripe: servers.stripe.requests(),
    },
  };
}

function summarise({ id, job, status, event, startedAt, retries, output, error }: Run) {
  return { id, job, status, event, startedAt, retries, output: output ?? null, error: error ?? null };
}

function refuse(status: 400 | 403 | 404 | 409 | 413, message: string): never {
  throw new HTTPException(status, { message });
}

async function body<T>(c: Context, schema: z.ZodType<T>) {
  let json: unknown;
  try {
    json = JSON.parse((await c.req.text()) || "{}");
  } catch {
    refuse(400, "The body is not JSON.");
  }
  const parsed = schema.safeParse(json);
  if (parsed.success) return parsed.data;
  refuse(
    400,
    parsed.error.issues.map(({ path, message }) => `${path.join(".") || "body"}: ${message}`).join("; "),
  );
}

export function panelRoutes(services: Services, faults: Faults, schedule: Schedule) {
  const { runner, stripe, database, mail, servers } = services;
  const hosts = ["localhost", "127.0.0.1"].map((name) => `${name}:${services.port + 1}`);
  const asset = (name: string, type: string) => (c: Context) =>
    c.body(readFileSync(new URL(name, import.meta.url), "utf8"), 200, { "content-type": type });

  return new Hono()
    .use(async (c, next) => {
      // The host check stops DNS rebinding; the origin check stops other pages in the same browser.
      const { host = "", origin } = c.req.header();
      if (!hosts.includes(host) || (origin !== undefined && origin !== `http://${host}`)) {
        refuse(403, `The panel answers only to itself, at http://${hosts[0]}.`);
      }
      c.header("cache-control", "no-store");
      c.header("content-security-policy", "default-src 'self'; frame-ancestors 'none'");
      c.header("cross-origin-resource-policy", "same-origin");
      await next();
    })
    .use(
      bodyLimit({
        maxSize: MAX_BODY_BYTES,
        onError: () => refuse(413, `A body may be at most ${MAX_BODY_BYTES} bytes.`),
      }),
    )
    .get("/", async (c) => c.html(await panelPage(services, faults)))
    .get("/panel.css", asset("panel.css", "text/css"))
    .get("/panel.js", asset("panel.js", "text/javascript"))
    .get("/favicon.ico", (c) => c.body(null, 204))
    .get("/state", (c) => c.json(stateOf(services)))
    .get("/mail", (c) => c.json(mail.messages()))
    .route("/mail", mailViewer(mail.messages))
    .get("/webhooks", (c) => c.json(stripe?.webhooks.log().toReversed() ?? []))
    .get("/runs", () => Response.json(runner?.runs().map(summarise) ?? []))
    .get("/events", () => Response.json(runner?.events() ?? []))
    .post("/orgs", async (c) => {
      const { plan } = await body(c, z.strictObject({ plan: z.string().max(100) }));
      if (!database || !stripe)
        refuse(409, "The panel makes orgs only while Supabase and Stripe are both local.");
      const account = await createAccount(plan);
      // It has just been synced.
      if (services.quick && account.stripeCustomerId) stripe.webhooks.discard(account.stripeCustomerId);
      await schedule.quiet();
      return c.json(account);
    })
    .post("/use-quota", async (c) => {
      const quota = await body(c, z.strictObject({ orgId: z.uuid(), capability: z.string().max(100) }));
      return Response.json(await useUpQuota(services, quota));
    })
    .post("/promotion-codes", async (c) => {
      if (!stripe) refuse(409, "The panel makes codes only while Stripe is local.");
      return c.json(await createCode(services, await body(c, newCode)));
    })
    .post("/clock", async (c) => {
      const advanceSeconds = z.number().min(0).max(MAX_ADVANCE_SECONDS);
      await schedule.advance((await body(c, z.strictObject({ advanceSeconds }))).advanceSeconds);
      return c.json({ now: new Date().toISOString() });
    })
    .post("/faults", async (c) => {
      const fault = await body(c, faultSchema);
      await faults.set(fault);
      return c.json(fault);
    })
    .post("/recording/start", async (c) => {
      const { delayMs } = await body(c, z.strictObject({ delayMs: z.number().min(0).max(1_000).default(0) }));
      for (const service of RECORDED) servers[service].startRecording(delayMs);
      return c.json({ delayMs });
    })
    .post("/recording/stop", (c) => {
      const seen = RECORDED.flatMap((service) =>
        servers[service].stopRecording().map((request) => ({ service, ...request })),
      );
      return c.json(seen.sort((a, b) => a.start - b.start));
    })
    .post("/jobs/:id", async (c) => {
      if (!runner) refuse(409, "Jobs run on a real Inngest here: start them from its dashboard.");
      const job = runner.jobs().find(({ id }) => id === c.req.param("id"));
      const known = runner.jobs().map(({ id }) => id);
      if (!job) refuse(404, `There is no such job. The jobs are: ${known.join(", ")}.`);
      if (runner.isPaused()) refuse(409, `The jobs fault is "${faults.of("jobs")}". Set it to "ok" first.`);
      const data = await body(c, z.record(z.string(), z.unknown()));
      // A singleton would be skipped while an earlier run is still going.
      await schedule.quiet();
      const run = await runner.trigger(job, data);
      await schedule.quiet();
      return Response.json(summarise(run));
    })
    .post("/settle", async (c) => {
      await schedule.settle();
      return c.json({ settled: true });
    })
    .notFound(() => refuse(404, "The panel has no such route."))
    .onError((error, c) =>
      c.json({ error: error.message }, error instanceof HTTPException ? error.status : 500),
    );
}

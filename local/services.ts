import type { Service } from "./environment";
import { inngestApi } from "./inngest/api";
import { createRunner } from "./inngest/runner";
import { upstashGateway } from "./redis/gateway";
import { startRedis } from "./redis/server";
import { createStripeStandIn } from "./stripe";
import { supabaseApi } from "./supabase/api";
import { openDatabase } from "./supabase/database";
import { migrate } from "./supabase/migrations";
import type { OnStop, Wiring } from "./wiring";

export type Services = Awaited<ReturnType<typeof startServices>>;

/** Starts the local counterpart of each service that is not a real one. */
export async function startServices(wiring: Wiring, onStop: OnStop) {
  const { dataDir, backend, quick, clock, real, servers, keys, env, appOrigin } = wiring;
  const ifLocal = <T>(service: Service, start: () => T) => (real.includes(service) ? undefined : start());

  const redis = await ifLocal("redis", async () => {
    const server = await startRedis(dataDir, backend);
    onStop(server.stop);
    servers.redis.serve(upstashGateway(server, keys.redisToken, { checkKeys: backend === "embedded" }).fetch);
    return server;
  });

  const database = await ifLocal("postgres", async () => {
    const opened = await openDatabase(dataDir, backend);
    onStop(opened.close);
    await migrate(opened, dataDir);
    await opened.followClock(clock.offset());
    servers.postgres.serve(await supabaseApi(opened, env, keys.jwtSecret));
    // The driver throws where nothing can catch it if it is closed while it opens a connection.
    onStop(servers.postgres.finish);
    return opened;
  });

  const stripe = ifLocal("stripe", () => {
    const standIn = createStripeStandIn({
      dataDir,
      baseUrl: servers.stripe.url,
      secretKey: keys.stripeSecret,
      webhookUrl: `${appOrigin}/api/webhooks/stripe`,
      webhookSecret: keys.stripeWebhook,
      newestOnly: quick,
    });
    onStop(() => standIn.close());
    servers.stripe.serve((request) => standIn.fetch(request));
    return standIn;
  });

  const runner = ifLocal("jobs", () => {
    const signingKey = keys.inngestSigning;
    const endpoint = `${appOrigin}/api/inngest`;
    const created = createRunner({ dataDir, endpoint, signingKey, skippedCrons: quick ? ["reconcile"] : [] });
    onStop(created.save);
    onStop(() => created.pause(true));
    servers.jobs.serve(inngestApi(created, { eventKey: keys.inngestEvent, signingKey }).fetch);
    return created;
  });

  return { ...wiring, redis, database, stripe, runner };
}

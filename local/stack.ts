import { mkdirSync, unwatchFile, watch, watchFile } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { WEBHOOK_EVENTS } from "@/lib/billing/webhook";
import { parseCatalog } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { pushCatalog } from "@/lib/operator/catalog/push";
import pricing from "@/pricing.config";
import { startApp } from "./app";
import { productionBuild } from "./build";
import { clockVariables } from "./clock";
import { seedDemo } from "./demo";
import { toVariables } from "./environment";
import { createFaults } from "./faults";
import { syncJobs } from "./inngest/api";
import { readJson } from "./json-file";
import { panelRoutes } from "./panel/routes";
import { pointLibAt } from "./point-lib";
import { followPricingFile } from "./pricing";
import { createSchedule, type Schedule } from "./schedule";
import { serial } from "./serial";
import { type Services, startServices } from "./services";
import { ROOT, variable } from "./settings";
import { messageOf } from "./stack-error";
import { STACK_ENDPOINT_ID } from "./stripe/routes/webhook-endpoints";
import type { OnStop, Wiring } from "./wiring";

const TICK_MS = 1_000;
const LAST_DRAIN_MS = 5_000;

/**
 * "test" is "preview" with nothing happening by itself: no demo accounts, no file watching, no crons in real time.
 * "test-services" is "test" without the app, which the test serves in its own process.
 */
export type Mode = "dev" | "preview" | "test" | "test-services";

/** While you edit, the app may not compile. That is worth a message, but not the stack. */
const attempt = (what: string, work: () => Promise<unknown>) =>
  work().catch((error) => console.error(`${what}: ${messageOf(error)}`));

async function registerJobs({ runner, appOrigin, keys }: Services) {
  if (runner) await syncJobs(`${appOrigin}/api/inngest`, keys.inngestSigning);
}

async function keepPricingPublished({ env, dataDir }: Services, onStop: OnStop) {
  if (env.STRIPE_SECRET_KEY.includes("_live_")) {
    console.log("STRIPE_SECRET_KEY is a live key, so only `npm run pricing -- push` publishes pricing.");
    return;
  }
  const file = path.join(ROOT, "pricing.config.ts");
  const publish = async () => console.log(await followPricingFile(clockVariables(dataDir), file));
  await publish();
  const turn = serial();
  watchFile(file, { interval: 300 }, () => turn(() => attempt("Pricing is unchanged", publish)));
  onStop(() => unwatchFile(file));
}

function publishForTest() {
  const file = variable("LOCAL_PRICING");
  const catalog = parseCatalog(file ? readJson(file) : pricing);
  return pushCatalog(catalog, { actor: "local-stack", cause: "start" }, { redefine: true });
}

async function keepJobsRegistered(services: Services, onStop: OnStop) {
  const register = () => attempt("The jobs could not be registered", () => registerJobs(services));
  await register();
  const turn = serial();
  // Next.js needs a moment to notice the same edit.
  for (const folder of ["inngest", "features"].map((name) => path.join(ROOT, name))) {
    // Git keeps no empty folder, so a clone with no feature yet lacks it.
    mkdirSync(folder, { recursive: true });
    const watcher = watch(folder, { recursive: true }, () => turn(() => sleep(500).then(register)));
    onStop(() => watcher.close());
  }
}

async function keepTicking(schedule: Schedule, crons: boolean, onStop: OnStop) {
  const ticking = new AbortController();
  onStop(() => ticking.abort());
  while (!ticking.signal.aborted) {
    await attempt("Scheduled work failed", () => schedule.tick({ crons }));
    await sleep(TICK_MS);
  }
}

export async function startStack(mode: Mode, wiring: Wiring, onStop: OnStop) {
  const { port, dataDir, env, appOrigin } = wiring;
  const isTest = mode.startsWith("test");
  const build = mode === "preview" || mode === "test" ? await productionBuild() : undefined;
  // The product's code in this process, and the pricing script, use the services' internal URLs.
  pointLibAt(wiring.ownEnv);
  // Blank, not missing, so that Next.js does not fill them in from an .env file.
  const blanks = { STRIPE_API_URL: "", INNGEST_BASE_URL: "" };
  const variables = { ...blanks, ...toVariables(env), ...clockVariables(dataDir) };

  const echo = Boolean(variable("LOCAL_LOG"));
  // Each test file starts a stack, so tests take two short cuts: the app boots beside the services, since
  // nobody visits it early, and pricing is published without a process of its own.
  const early = mode === "test" ? startApp({ port, build, variables, echo }) : undefined;
  // In case a service does not start. Otherwise the app stops first, below.
  onStop(() => early?.stop());
  const services = await startServices(wiring, onStop);
  if (isTest) await publishForTest();
  else await keepPricingPublished(services, onStop);
  if (wiring.quick)
    await stripe().webhookEndpoints.update(STACK_ENDPOINT_ID, { enabled_events: WEBHOOK_EVENTS });
  const app = isTest ? early : startApp({ port, build, variables });
  onStop(() => app?.stop());
  await app?.listening();

  if (mode === "dev") {
    // `next dev` compiles on demand, and a visitor should not have to wait behind the API routes.
    await attempt("The first page did not load", async () => (await fetch(appOrigin)).arrayBuffer());
    await keepJobsRegistered(services, onStop);
  } else if (app) {
    await registerJobs(services);
  }

  const schedule = createSchedule(services);
  if (!isTest && services.database && services.stripe) {
    await attempt("The demo accounts could not be made", () => seedDemo(services).then(schedule.quiet));
  }
  // The embedded Redis keeps nothing on disk.
  onStop(() => Promise.race([schedule.drain(), sleep(LAST_DRAIN_MS)]));
  void keepTicking(schedule, !isTest, onStop);

  return { services, app, variables, panel: panelRoutes(services, createFaults(services), schedule).fetch };
}

// The harness without Vitest, so that Playwright can use it too.
import { setTimeout as sleep } from "node:timers/promises";
import { createServerClient } from "@supabase/ssr";
import { createClient } from "@supabase/supabase-js";
import { parseCatalog } from "@/lib/catalog";
import { parseEnv } from "@/lib/env";
import type { Account } from "@/local/accounts";
import { startApp } from "@/local/app";
import { clockFile, followClock } from "@/local/clock";
import type { Fault } from "@/local/faults";
import { isolateFeatureVariables } from "@/local/feature-variables";
import type { InngestEvent } from "@/local/inngest/protocol";
import { writeJson } from "@/local/json-file";
import type { Mail } from "@/local/mail";
import type { RunSummary, State } from "@/local/panel/routes";
import { pointLibAt } from "@/local/point-lib";
import { freePortPair, isFree } from "@/local/ports";
import { runPricing } from "@/local/pricing";
import { readSettings } from "@/local/settings";
import { createUser, NODE_CLIENT } from "@/local/supabase/client";
import type { Row } from "@/local/supabase/database";
import { examplePricing, pricingFile } from "./example";
import { removeFolder } from "./folders";
import type { startInProcess } from "./in-process/app";
import { stackInProcess } from "./in-process/stack";
import { migratedDataFolder, sharedBuild } from "./prepare";
import { forkStack } from "./stack-process";

export type StackOptions = {
  /** Where the clock starts, as ISO 8601. It ticks on from there. */
  startAt?: string;
  /** Whether this process's `Date` follows the stack's clock. Turn it off under Playwright. */
  shiftDate?: boolean;
  /** What to publish in place of the example catalog, or of some of its parts. */
  pricing?: object;
  /** Plain values to use in place of tollgate.config.ts, by default none. `null` uses that file. */
  settings?: object | null;
  /** A data folder to open in place of an empty one. It is removed afterwards. */
  data?: string;
  /**
   * Leaves out repairs that a correct app does not need: the daily reconciliation, the webhooks of `org()`, and all but
   * the newest of a burst of webhooks for one customer. It is ignored with LOCAL_BACKEND=servers, where those webhooks can race.
   */
  quick?: boolean;
  /** Runs the stack in a process of its own, which has a `pid` and takes signals. Outside Vitest it always does. */
  ownProcess?: boolean;
  /** Serves the app in place of a production build. See in-process/app.ts. */
  serve?: typeof startInProcess;
};

export type TestStack = Awaited<ReturnType<typeof startTestStack>>;
type Login = { email: string; password: string };
type Call = { token?: string; method?: string; body?: unknown; headers?: Record<string, string> };

/** A body that is a string or a FormData is sent as it is, anything else as JSON. Redirects are not followed. */
async function request(url: string, { token, method, body, headers }: Call = {}) {
  const sent = new Headers(headers);
  // Compressing a page costs more than sending it over loopback.
  sent.set("accept-encoding", "identity");
  if (token) sent.set("authorization", `Bearer ${token}`);
  const isForm = body instanceof FormData;
  if (body !== undefined && !isForm && !sent.has("content-type"))
    sent.set("content-type", "application/json");
  const response = await fetch(url, {
    method: method ?? (body === undefined ? "GET" : "POST"),
    headers: sent,
    body: typeof body === "string" || isForm ? body : JSON.stringify(body),
    redirect: "manual",
  });
  return readReply(response);
}

export async function readReply(response: Response) {
  const text = await response.text();
  const isJson = text && response.headers.get("content-type")?.includes("json");
  return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
}

/** Another run may take a port between the moment it is found free and the moment it is used. */
async function onFreePort<T>(start: (port: number) => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await start(await freePortPair());
    } catch (error) {
      if (attempt === 3 || !/is in use|EADDRINUSE/.test(error.message)) throw error;
    }
  }
}

/** A stack of its own. The product's `lib` in this process is pointed at it too. */
export async function startTestStack(options: StackOptions = {}) {
  const {
    startAt,
    shiftDate = true,
    pricing,
    settings = {},
    data,
    quick,
    serve,
    ownProcess = !process.env.VITEST,
  } = options;
  await isolateFeatureVariables();
  followClock("");
  const [build, dataDir] = await Promise.all([serve ? "" : sharedBuild(), data ?? migratedDataFolder()]);
  if (startAt) writeJson(clockFile(dataDir), Date.parse(startAt) - Date.now());
  // This process reads it too, and so does each app and script that it starts.
  process.env.LOCAL_SETTINGS = settings ? JSON.stringify(settings) : "";
  const local = {
    LOCAL_DATA_DIR: dataDir,
    LOCAL_BUILD: build,
    LOCAL_QUICK: quick && readSettings().backend === "embedded" ? "1" : "",
    LOCAL_PRICING: pricingFile(dataDir, (draft) => Object.assign(draft, pricing)),
  };
  const boot = async (port: number) => {
    const given = { PORT: String(port), ...local };
    const started = ownProcess
      ? forkStack(given)
      : await stackInProcess(given, serve ? "test-services" : "test");
    const variables = await started.ready();
    pointLibAt(parseEnv(variables));
    if (shiftDate) followClock(clockFile(dataDir));
    const inProcess = await serve?.(port, variables).catch((error) =>
      started.stop().then(() => Promise.reject(error)),
    );
    return { port, child: started, variables, inProcess };
  };
  let { port, child, variables, inProcess } = await onFreePort(boot).catch((error) => {
    removeFolder(dataDir);
    throw error;
  });
  const env = parseEnv(variables);

  const panelUrl = `http://localhost:${port + 1}`;
  async function panel(path: string, body?: unknown) {
    const reply = await request(panelUrl + path, { body });
    if (reply.status !== 200)
      throw new Error(`The panel answered ${reply.status} to ${path}: ${reply.body.error}`);
    return reply.body;
  }
  const state: State = await panel("/state");
  const now = async () => new Date((await panel("/state")).now);
  const faulted = new Set<Fault["service"]>();
  const otherApps = [];

  async function signIn(client, { email, password }: Login) {
    const { error } = await client.auth.signInWithPassword({ email, password });
    if (error) throw error;
  }

  return {
    /** GET /state as it was at the start. */
    state,
    env,
    dataDir,
    panelUrl,
    panel,
    now,
    pid: () => child.pid,
    output: () => child.output(),
    org: (plan: string): Promise<Account> => panel("/orgs", { plan }),
    user: (login?: Partial<Login>) => createUser(env, login),
    advance: (advanceSeconds: number) => panel("/clock", { advanceSeconds }),
    async advanceTo(iso: string) {
      await panel("/clock", { advanceSeconds: (Date.parse(iso) - (await now()).getTime()) / 1000 });
    },
    async fault(service: Fault["service"], mode: Fault["mode"]) {
      faulted.add(service);
      await panel("/faults", { service, mode });
    },
    async clearFaults() {
      for (const service of faulted) await panel("/faults", { service, mode: "ok" });
      faulted.clear();
    },
    job: (id: string, data = {}): Promise<RunSummary> => panel(`/jobs/${id}`, data),
    settle: () => panel("/settle", {}),
    requests: async (): Promise<State["requests"]> => (await panel("/state")).requests,
    /** Like `events` and `runs`, oldest first. */
    mail: async (to?: string): Promise<Mail[]> =>
      (await panel("/mail")).filter((mail) => !to || mail.to.toLowerCase() === to.toLowerCase()),
    events: async (name?: string): Promise<InngestEvent[]> =>
      (await panel("/events")).filter((event) => !name || event.name === name),
    runs: (): Promise<RunSummary[]> => panel("/runs"),
    /** As the superuser. Pass JSON as text and cast it: `$1::text::jsonb`. */
    sql: (text: string, params?: unknown[]): Promise<Row[]> => child.sql(text, params),
    /** `path` is the whole path, such as "/api/v1/ping" or "/pricing". */
    api: (path: string, call?: Call) => request(state.appUrl + path, call),
    /** The app, if it is served in this process. */
    inProcess: () => inProcess,
    /** A member who skips the app and talks to Supabase directly. */
    async asUser(login: Login) {
      const client = createClient(env.SUPABASE_URL, env.SUPABASE_PUBLISHABLE_KEY, NODE_CLIENT);
      await signIn(client, login);
      return client;
    },
    /** The Cookie header of a browser that has signed in. */
    async cookiesFor(login: Login) {
      const jar = new Map<string, string>();
      const client = createServerClient(env.SUPABASE_URL, env.SUPABASE_PUBLISHABLE_KEY, {
        realtime: NODE_CLIENT.realtime,
        cookies: {
          getAll: () => [...jar].map(([name, value]) => ({ name, value })),
          setAll(cookies) {
            for (const { name, value } of cookies) jar.set(name, value);
          },
        },
      });
      await signIn(client, login);
      return [...jar].map(([name, value]) => `${name}=${value}`).join("; ");
    },
    /** Another app process on the same services, unless `changed` gives it other variables. */
    secondApp: (changed: Record<string, string> = {}) =>
      onFreePort(async (otherPort) => {
        const app = startApp({
          port: otherPort,
          build: await sharedBuild(),
          variables: { ...variables, ...changed },
          echo: false,
        });
        otherApps.push(app);
        await app.listening();
        const url = `http://localhost:${otherPort}`;
        const api = (path: string, call?: Call) => request(url + path, call);
        return { url, api, stop: app.stop, output: app.output };
      }),
    /** Publishes the example catalog after `edit`, from this process. */
    async publish(edit?: (draft) => void) {
      // Not at the top: it imports Next.js, which Playwright cannot load.
      const { pushCatalog } = await import("@/lib/operator/catalog/push");
      const by = { actor: "script:pricing", cause: "test" };
      const { refused } = await pushCatalog(parseCatalog(examplePricing(edit)), by);
      if (refused) throw new Error(`The pricing was not published: ${JSON.stringify(refused)}`);
    },
    /** The same with `npm run pricing -- push`. Resolves to what the script printed, or rejects with it. */
    async pushPricing(edit?: (draft) => void) {
      const { exitCode, output } = await runPricing(variables, ["push", pricingFile(dataDir, edit)]);
      if (exitCode !== 0) throw new Error(output);
      return output;
    },
    /** Stops the stack and starts it again on the same data. Resolves to the exit code. */
    async restart(signal?: NodeJS.Signals) {
      const exitCode = await child.stop(signal);
      await inProcess?.stop();
      await portsReleased(port);
      ({ child, variables, inProcess } = await boot(port));
      return exitCode;
    },
    async stop() {
      await Promise.all(otherApps.map((app) => app.stop()));
      await child.stop();
      await inProcess?.stop();
      followClock("");
      removeFolder(dataDir);
    },
  };
}

/** After SIGKILL, the app outlives the stack for a moment. */
async function portsReleased(port: number) {
  while (!(await isFree(port))) await sleep(50);
}

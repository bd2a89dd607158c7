// The job runner, driving functions that the real SDK serves.
import { once } from "node:events";
import { Inngest, NonRetriableError } from "inngest";
import { serve } from "inngest/edge";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { createFaults } from "@/local/faults";
import { syncJobs } from "@/local/inngest/api";
import { createSchedule } from "@/local/schedule";
import { closeServer, httpServer } from "@/local/service-server";
import { useServices } from "./services";

const services = useServices();
let log = [];
let inngest;
let schedule;
let handler;
const app = httpServer((request) => handler(request));

function register(functions) {
  handler = serve({ client: inngest, functions, enableUnauthedSync: false });
  return syncJobs(`${services.appOrigin}/api/inngest`, services.keys.inngestSigning);
}
const on = (event, options, work) =>
  inngest.createFunction({ id: event, triggers: [{ event }], ...options }, work);
const cron = (id, pattern) =>
  inngest.createFunction({ id, triggers: [{ cron: pattern }] }, () => log.push(id));
const runsOf = (id) => services.runner.runs().filter(({ job }) => job === id);
async function send(...events) {
  await inngest.send(events);
  await schedule.quiet();
}

beforeAll(async () => {
  const { env, port } = services;
  inngest = new Inngest({
    id: "tollgate",
    isDev: false,
    baseUrl: env.INNGEST_BASE_URL,
    eventKey: env.INNGEST_EVENT_KEY,
    signingKey: env.INNGEST_SIGNING_KEY,
    logger: { info() {}, warn() {}, error() {}, debug() {} },
  });
  schedule = createSchedule(services);
  await once(app.listen(port, "127.0.0.1"), "listening");
});
afterAll(() => closeServer(app));
beforeEach(() => {
  log = [];
});

test("each step runs once, in parallel too, and an event sent by a step starts its job", async () => {
  await register([
    on("first", {}, async ({ event, step }) => {
      const double = (n) => step.run(`double ${n}`, () => log.push(n) && 2 * n);
      const sum = (await double(event.data.n)) + (await Promise.all([double(2), double(3)]))[1];
      await step.sendEvent("pass on", { name: "second", data: { sum } });
      return sum;
    }),
    on("second", {}, ({ event }) => log.push(event.data)),
  ]);
  await send({ name: "first", data: { n: 1 } });
  expect(log).toEqual([1, 2, 3, { sum: 8 }]);
  expect(runsOf("first")).toMatchObject([{ status: "completed", output: 8 }]);
});

test("an event's id is remembered for 24 hours, whatever its name", async () => {
  await register(["paid", "refunded"].map((name) => on(name, {}, () => log.push("ran"))));
  const event = { name: "paid", id: "invoice-1", data: {} };
  await send(event, event, { ...event, name: "refunded" });
  await schedule.advance(23 * 3600);
  await send(event);
  expect(log).toHaveLength(1);
  await schedule.advance(3601);
  await send(event);
  expect(log).toHaveLength(2);
});

test("a wildcard matches only after a slash or a dot", async () => {
  const listen = (event, id) => inngest.createFunction({ id, triggers: [{ event }] }, () => log.push(event));
  await register(["shop/*", "shop/order.*", "shop/ord*"].map((event, n) => listen(event, `listen-${n}`)));
  await send({ name: "shop/order.paid", data: {} });
  expect(log.sort()).toEqual(["shop/*", "shop/order.*"]);
});

test.each([
  ["more than 10 triggers", Array.from({ length: 11 }, (_, n) => ({ event: `event-${n}` }))],
  ["a trigger twice", [{ event: "same" }, { event: "same" }]],
  ["a cron without five fields", [{ cron: "*/10 * * * * *" }]],
])("a function with %s is refused, as by Inngest", async (fault, triggers) => {
  await expect(register([inngest.createFunction({ id: "odd", triggers }, () => {})])).rejects.toThrow(fault);
});

test("a failing step is retried alone", async () => {
  await register([
    on("flaky", {}, async ({ step, attempt }) => {
      await step.run("before", () => log.push("before"));
      await step.run("flaky", () => {
        log.push(attempt);
        if (attempt < 2) throw new Error("Not yet");
      });
    }),
  ]);
  await send({ name: "flaky", data: {} });
  expect(log).toEqual(["before", 0, 1, 2]);
  expect(runsOf("flaky")).toMatchObject([{ status: "completed", retries: 2 }]);
});

test.each([
  [Error, ["try", "try", "Broken"]],
  [NonRetriableError, ["try", "Broken"]],
])("onFailure runs once a job has given up (%#)", async (Failure, story) => {
  const onFailure = ({ error }) => log.push(error.message);
  await register([
    on("doomed", { retries: 1, onFailure }, ({ step }) =>
      step.run("try", () => {
        log.push("try");
        throw new Failure("Broken");
      }),
    ),
  ]);
  await send({ name: "doomed", data: {} });
  expect(log).toEqual(story);
  expect(runsOf("doomed").at(-1)).toMatchObject({ status: "failed", error: { message: "Broken" } });
});

test("a sleep ends when the clock gets there, and a singleton skips its twin until then", async () => {
  await register([
    on("nap", { singleton: { key: "event.data.org", mode: "skip" } }, async ({ event, step }) => {
      await step.sleep("two days", "2d");
      await step.sleepUntil("one more", new Date(event.ts + 3 * 86_400_000));
      log.push([event.data.org, Math.round((Date.now() - event.ts) / 86_400_000)]);
    }),
  ]);
  await send(...["a", "a", "b"].map((org) => ({ name: "nap", data: { org } })));
  await schedule.advance(2.5 * 86_400);
  expect(runsOf("nap").map(({ status }) => status)).toEqual(["sleeping", "skipped", "sleeping"]);
  await schedule.advance(10 * 86_400);
  expect(log.sort()).toEqual([
    ["a", 3],
    ["b", 3],
  ]);
});

test("a jump of the clock runs each cron that fell due once", async () => {
  await register([cron("often", "*/5 * * * *"), cron("daily", "TZ=Asia/Tokyo 0 3 * * *")]);
  await schedule.advance(3 * 86_400);
  expect(log).toEqual(["often", "daily"]);
});

test("while jobs are down, events are refused and no cron runs", async () => {
  await register([cron("often", "*/5 * * * *")]);
  const faults = createFaults(services);
  await faults.set({ service: "jobs", mode: "down" });
  await expect(inngest.send({ name: "lost", data: {} })).rejects.toThrow();
  await schedule.advance(3600);
  await faults.set({ service: "jobs", mode: "ok" });
  expect(log).toEqual([]);
});

test("a function that the runner could not run faithfully is refused by name", async () => {
  await expect(register([on("bouncy", { debounce: { period: "5s" } }, () => {})])).rejects.toThrow(
    /bouncy uses debounce/,
  );
});

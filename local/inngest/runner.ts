import { randomUUID } from "node:crypto";
import { EventEmitter, once } from "node:events";
import path from "node:path";
import { readJson, writeJson } from "../json-file";
import { evaluate } from "./expression";
import { type App, cronsOf, isTriggeredBy, nextTick } from "./jobs";
import { callJob, type InngestEvent, type Job } from "./protocol";
import { drive, type Run } from "./run";

const KEPT = 1_000;
const DEDUPE_MS = 24 * 3_600_000;

type Saved = { runs: Run[]; events: InngestEvent[]; seen: [string, number][] };
type NewEvent = Pick<InngestEvent, "name" | "data"> & Partial<InngestEvent>;

/** `skippedCrons` are the ids of jobs that run only when they are asked for. */
type Options = { dataDir: string; endpoint: string; signingKey: string; skippedCrons?: string[] };

export type Runner = ReturnType<typeof createRunner>;

const isOpen = ({ status }: Run) => status === "running" || status === "sleeping";
const stamp = (event: NewEvent) => ({ ...event, id: event.id ?? randomUUID(), ts: event.ts ?? Date.now() });

/** Decides which functions run, and when. It has no timer: the stack calls `wake` and `runCrons`. */
export function createRunner(options: Options) {
  const file = path.join(options.dataDir, "jobs.json");
  const saved = readJson<Saved>(file);
  let { runs = [], events = [] } = saved ?? {};
  const seen = new Map(saved?.seen);
  const driving = new Map<Run, Promise<void>>();
  const switches = new EventEmitter().setMaxListeners(0);
  let jobs: Job[] = [];
  let app: App | undefined;
  let paused = false;
  const startedAt = Date.now();
  const cronRanAt = new Map<string, number>();

  function isFirstToday(key: string) {
    for (const [old, time] of seen) {
      if (time > Date.now() - DEDUPE_MS) break;
      seen.delete(old);
    }
    return !seen.has(key) && Boolean(seen.set(key, Date.now()));
  }

  function receive(incoming: NewEvent) {
    const event = stamp(incoming);
    if (incoming.id && !isFirstToday(`event ${event.id}`)) return event.id;
    events = [...events, event].slice(-KEPT);
    for (const job of jobs) if (isTriggeredBy(job, event)) void start(job, event);
    return event.id;
  }

  /** Waits for `work`, but not through a pause, which may last for ever. */
  async function unlessPaused(work: Promise<unknown> | undefined) {
    if (paused) return;
    const waiting = new AbortController();
    await Promise.race([work, once(switches, "pause", waiting)]);
    waiting.abort();
  }

  /** Resolves when the run has ended or gone to sleep. */
  async function start(job: Job, event: InngestEvent) {
    const run: Run = {
      id: randomUUID(),
      job: job.id,
      event,
      status: "sleeping",
      wakeAt: event.ts,
      startedAt: new Date().toISOString(),
      retries: 0,
      steps: {},
      sleeps: {},
    };
    if (job.idempotency && !isFirstToday(`run ${job.id} ${evaluate(job.idempotency, event)}`)) {
      run.status = "skipped";
    } else if (job.singleton) {
      run.singletonKey = `${job.id} ${job.singleton.key && evaluate(job.singleton.key, event)}`;
      const rival = runs.find((other) => isOpen(other) && other.singletonKey === run.singletonKey);
      if (rival && job.singleton.mode === "skip") run.status = "skipped";
      else if (rival) rival.status = "cancelled";
    }
    runs = [...runs.filter((old, index) => isOpen(old) || index > runs.length - KEPT), run];
    wake();
    await unlessPaused(driving.get(run));
    return run;
  }

  async function proceed(run: Run, job: Job) {
    Object.assign(run, { status: "running", wakeAt: undefined });
    await drive(run, job.steps.step.retries.attempts, async (call) => {
      while (paused) await once(switches, "resume");
      return callJob(options.endpoint, options.signingKey, job, call);
    });
    if (!isOpen(run)) run.steps = {};
    if (run.status === "failed" && run.event.name !== "inngest/function.failed") {
      const data = { function_id: job.slug, run_id: run.id, error: run.error, event: run.event };
      receive({ name: "inngest/function.failed", data });
    }
  }

  /** Starts every run whose time has come, and those that a restart cut short. */
  function wake() {
    for (const run of runs) {
      if (!isOpen(run) || driving.has(run) || (run.wakeAt ?? 0) > Date.now()) continue;
      const job = jobs.find(({ id }) => id === run.job);
      if (!job) continue;
      const progress = proceed(run, job).finally(() => driving.delete(run));
      driving.set(run, progress);
    }
  }

  function trigger(job: Job, data: InngestEvent["data"] = {}) {
    const [cron] = cronsOf(job);
    const name = job.triggers.find(({ event }) => event)?.event ?? "inngest/function.invoked";
    return start(
      job,
      stamp(cron ? { name: "inngest/scheduled.timer", data: { cron, ...data } } : { name, data }),
    );
  }

  async function idle() {
    wake();
    while (driving.size && !paused) {
      await unlessPaused(Promise.all(driving.values()));
      wake();
    }
  }

  return {
    receive,
    trigger,
    wake,
    idle,
    jobs: () => jobs,
    runs: () => runs,
    events: () => events,
    isBusy: () => driving.size > 0 && !paused,
    isPaused: () => paused,
    app: () => app,
    register(next: App) {
      app = next;
      jobs = next.jobs;
    },
    pause(next: boolean) {
      paused = next;
      switches.emit(paused ? "pause" : "resume");
    },
    nextWakeAt: () =>
      Math.min(...runs.flatMap((run) => (run.status === "sleeping" && !paused ? (run.wakeAt ?? []) : []))),
    /**
     * Runs each cron that is due once, however many of its ticks have passed. Ticks that pass while paused are lost.
     * `missed: false` leaves those for a later call, and `aheadMs` adds the crons that tick within that time.
     */
    async runCrons({ missed = true, aheadMs = 0 } = {}) {
      const now = Date.now();
      const chosen = jobs
        .filter(({ id }) => !options.skippedCrons?.includes(id))
        .filter((job) => nextTick(job, missed ? (cronRanAt.get(job.id) ?? startedAt) : now) <= now + aheadMs);
      for (const job of chosen) cronRanAt.set(job.id, now);
      for (const job of chosen) if (!paused) await trigger(job);
    },
    save: () => writeJson(file, { runs, events, seen: [...seen] } satisfies Saved),
  };
}

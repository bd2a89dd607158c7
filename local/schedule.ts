import { HTTPException } from "hono/http-exception";
import { serial } from "./serial";
import type { Services } from "./services";

const DRAIN_JOB = "drain-usage";
/** It also sends the events that a drain has caused. */
const REVIEW_JOB = "review-orgs";

/** How long a renewal's invoice is a draft. The crons that tick in that time can still add usage to it. */
const DRAFT_MS = 3_600_000;
/** Stops this close together share one run of the crons. It must stay well under DRAFT_MS. */
const SAME_STOP_MS = 5 * 60_000;

export type Schedule = ReturnType<typeof createSchedule>;

/** Does what falls due, as real time passes or when the clock is moved. */
export function createSchedule({ clock, real, database, stripe, runner }: Services) {
  const turn = serial();

  /** Webhooks start jobs and jobs cause webhooks, so this waits until a whole round adds nothing. */
  async function quiet(): Promise<void> {
    await runner?.idle();
    await stripe?.webhooks.idle();
    if (runner?.isBusy()) await quiet();
  }

  async function runJob(wanted: string) {
    const job = runner?.jobs().find(({ id }) => id === wanted);
    if (job && !runner?.isPaused()) return runner?.trigger(job);
  }
  const drain = () => runJob(DRAIN_JOB);

  async function moveTo(time: number) {
    await clock.moveTo(time);
    await database?.followClock(clock.offset());
    await stripe?.runDue();
    await quiet();
  }

  async function runCrons(which: { missed: boolean; aheadMs: number }) {
    await runner?.runCrons(which);
    await quiet();
  }

  async function advance(seconds: number) {
    const target = Date.now() + seconds * 1000;
    await quiet();
    let unsweptSince: number | undefined;
    for (let previous = Number.NEGATIVE_INFINITY; ; ) {
      const [billing = Number.POSITIVE_INFINITY, wake = Number.POSITIVE_INFINITY] = [
        stripe?.nextDueAt(),
        runner?.nextWakeAt(),
      ].map((time) => (time !== undefined && time > previous ? time : undefined));
      const stop = Math.min(billing, wake, target);
      if (unsweptSince !== undefined && stop - unsweptSince > SAME_STOP_MS) {
        unsweptSince = undefined;
        await runCrons({ missed: false, aheadMs: DRAFT_MS });
        continue;
      }
      await moveTo(stop);
      if (stop === billing) unsweptSince ??= stop;
      if (stop === target)
        return runCrons({ missed: true, aheadMs: unsweptSince === undefined ? 0 : DRAFT_MS });
      previous = stop;
    }
  }

  return {
    quiet,
    drain,
    async advance(seconds: number) {
      if (real.length) {
        throw new HTTPException(409, {
          message: `The clock cannot move with a real service: ${real.join(", ")}.`,
        });
      }
      await turn(() => advance(seconds));
    },
    async settle() {
      await quiet();
      stripe?.webhooks.resend();
      await quiet();
      const run = await drain();
      await runJob(REVIEW_JOB);
      await quiet();
      if (run?.status === "failed") {
        throw new HTTPException(503, { message: `${DRAIN_JOB} failed: ${JSON.stringify(run.error)}` });
      }
    },
    tick: (options: { crons: boolean }) =>
      turn(async () => {
        await stripe?.runDue();
        runner?.wake();
        if (options.crons) await runner?.runCrons();
      }),
  };
}

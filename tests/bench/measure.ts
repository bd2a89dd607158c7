// Timing. Rivals take turns, so that whatever else the machine does falls on all of them alike.
import { cpus } from "node:os";
import { Outage } from "@/lib/runtime/outage";
import type { TestStack } from "../support/test-stack";
import { tally } from "./report";

type Work = (turn: number) => Promise<unknown>;
type Rivals = Record<string, Work>;

export function percentile(values: number[], share: number) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

export async function timed(work: () => Promise<unknown>) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** A slow machine can miss a deadline. Such a call is counted, and left out of the figures. */
async function succeeds(work: Promise<unknown>) {
  try {
    await work;
    return true;
  } catch (error) {
    if (!(error instanceof Outage || error.statusCode === 503)) throw error;
    tally.unavailable++;
    return false;
  }
}

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));

/** One call at a time, in milliseconds. The first fifth warms up and is not counted. Who goes first rotates. */
export async function latencies(rivals: Rivals, samples: number) {
  const names = Object.keys(rivals);
  const times = mapValues(rivals, () => []);
  const warmUp = Math.ceil(samples / 4);
  for (let turn = 0; turn < warmUp + samples; turn++) {
    for (let place = 0; place < names.length; place++) {
      const name = names[(turn + place) % names.length];
      const started = performance.now();
      if ((await succeeds(rivals[name](turn))) && turn >= warmUp)
        times[name].push(performance.now() - started);
    }
  }
  return mapValues(times, (each) => ({ p50: percentile(each, 0.5), p99: percentile(each, 0.99) }));
}

/** Runs `work` with 10 ms added to each request to Redis or Supabase. */
export async function withNetwork<T>(stack: TestStack, work: () => Promise<T>) {
  for (const service of ["redis", "postgres"] as const) await stack.fault(service, "slow");
  return work().finally(() => stack.clearFaults());
}

export const ROUNDS = 3;

/** Milliseconds of CPU used so far, by this process and by the whole machine. */
function cpuTime() {
  const { user, system } = process.cpuUsage();
  const all = cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys + times.irq, 0);
  return { here: (user + system) / 1_000, all };
}

async function burst(
  work: Work,
  goOn: (calls: number) => boolean,
  finish: () => Promise<unknown>,
  atOnce: number,
) {
  let [turn, calls] = [0, 0];
  async function caller() {
    while (goOn(turn)) if (await succeeds(work(turn++))) calls++;
  }
  const before = cpuTime();
  const ms = await timed(() => Promise.all(Array.from({ length: atOnce }, caller)));
  const atEnd = cpuTime();
  await finish();
  const after = cpuTime();
  // The wait for a last drain is mostly idle. Its work counts, at the pace at which the burst used the cores.
  const withTail = (ms * (after.all - before.all)) / (atEnd.all - before.all);
  const here = (after.here - before.here) / calls;
  return { rate: (calls / withTail) * 1_000, here, elsewhere: (after.all - before.all) / calls - here };
}

/**
 * Calls a second with `atOnce` in flight, and the CPU time of each: the median of the rounds, after a warm-up.
 * `finish` waits for the work that a turn has left behind, which counts towards it.
 */
export async function throughputs(
  rivals: Rivals,
  seconds: number,
  { prepare = undefined, finish, atOnce = 64, warmUp = 2_000, rounds = ROUNDS },
) {
  const results = mapValues(rivals, () => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [name, work] of Object.entries(rivals)) {
      await prepare?.(name);
      const end = performance.now() + seconds * 1_000;
      if (round === 0) await burst(work, (calls) => calls < warmUp, finish, atOnce);
      else results[name].push(await burst(work, () => performance.now() < end, finish, atOnce));
    }
  }
  return mapValues(results, (each) => each.toSorted((a, b) => a.rate - b.rate)[(rounds - 1) / 2]);
}

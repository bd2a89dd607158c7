import { setImmediate } from "node:timers";
import { pendingRedisCalls } from "@/lib/clients/redis";
import { problem, problemResponse } from "@/lib/http/problem";
import { perProcess } from "@/lib/runtime/per-process";

// A process starts only so many requests in one turn of its event loop, and none while many wait for Redis. The rest
// wait in line. So under any load, replies from Redis and Postgres come and are read in time, and drains go on.
// Nothing else limits how many requests are under way: one that waits for a model or an upload holds nobody up.

const STARTS_PER_TURN = 16;
const MAX_PENDING_REDIS_CALLS = 64;
/** A refusal costs Next.js nearly as much as a cheap call does, so a long line serves more requests than a short one. */
export const MAX_WAITING = 1_024;
const MAX_WAIT_MS = 10_000;

const line = perProcess("admission", () => ({
  started: 0,
  isTurnScheduled: false,
  waiting: [] as { since: number; start: () => void }[],
}));

const mayStart = () => line.started < STARTS_PER_TURN && pendingRedisCalls() < MAX_PENDING_REDIS_CALLS;

function scheduleTurn() {
  if (line.isTurnScheduled) return;
  line.isTurnScheduled = true;
  // If none has started, the line waits for Redis, and need not spin.
  if (line.started > 0) setImmediate(nextTurn);
  else setTimeout(nextTurn, 1);
}

function nextTurn() {
  [line.started, line.isTurnScheduled] = [0, false];
  for (; line.waiting.length > 0 && mayStart(); line.started++) line.waiting.shift()?.start();
  if (line.started + line.waiting.length > 0) scheduleTurn();
}

/** Waits for the request's turn. Returns a 503 to send instead if the line is full, or if its caller gives up waiting. */
export async function admit(request: Request): Promise<Response | undefined> {
  const startsNow = line.waiting.length === 0 && mayStart();
  if (startsNow) line.started++;
  scheduleTurn();
  if (startsNow) return undefined;

  const since = performance.now();
  const waitMs = since - (line.waiting[0]?.since ?? since);
  if (line.waiting.length >= MAX_WAITING || waitMs > MAX_WAIT_MS) return overloaded(waitMs);
  await new Promise<void>((start) => line.waiting.push({ since, start }));
  return request.signal.aborted ? overloaded(waitMs) : undefined;
}

function overloaded(waitMs: number) {
  const response = problemResponse(
    problem("unavailable", "The service is too busy right now. Try again in a moment."),
  );
  // Between one and two times the length of the line, so that those who were refused together do not return together.
  response.headers.set(
    "Retry-After",
    String(Math.ceil(((1 + Math.random()) * Math.max(waitMs, 1_000)) / 1_000)),
  );
  return response;
}

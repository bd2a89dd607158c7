import { setImmediate } from "node:timers";
import { problem, problemResponse } from "@/lib/http/problem";
import { perProcess } from "@/lib/runtime/per-process";

// A process starts only so many requests in one turn of its event loop, and the rest wait in line. Turns then stay
// short under any load, so replies from Redis and Postgres are read in time, and drains go on. Nothing limits how
// many requests are under way: one that waits for a model or for a slow service holds nobody up.

const STARTS_PER_TURN = 16;
/** A refusal costs Next.js nearly as much as a cheap call does, so a long line serves more requests than a short one. */
export const MAX_WAITING = 1_024;
const MAX_WAIT_MS = 10_000;

const line = perProcess("admission", () => ({
  started: 0,
  waiting: [] as { since: number; start: () => void }[],
}));

function nextTurn() {
  const next = line.waiting.splice(0, STARTS_PER_TURN);
  line.started = next.length;
  for (const { start } of next) start();
  if (line.started > 0) setImmediate(nextTurn);
}

/** Waits for the request's turn. Returns a 503 to send instead if the line is full, or if its caller gives up waiting. */
export async function admit(request: Request): Promise<Response | undefined> {
  if (line.started < STARTS_PER_TURN) {
    if (line.started++ === 0) setImmediate(nextTurn);
    return undefined;
  }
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

// Runs before each of Tollgate's own integration files, which take turns in a worker so that its packages stay
// loaded and optimised. It gives each file new copies of the project's modules, as a new process would.
import { afterAll, vi } from "vitest";

globalThis.untouched ??= { env: process.env, fetch };
let isOver = false;
afterAll(() => {
  isOver = true;
});

// What the last file left behind, however it ended.
vi.useRealTimers();
vi.restoreAllMocks();
vi.resetModules();
globalThis.fetch = globalThis.untouched.fetch;
// A plain object is also far quicker to list, which Inngest does at each request.
process.env = { ...globalThis.untouched.env };
// What perProcess() has kept.
for (const slot of Object.getOwnPropertySymbols(globalThis))
  if (slot.description.startsWith("tollgate.")) delete globalThis[slot];

// Background work that outlives its file would go on calling a stack that has stopped.
vi.doMock("node:timers/promises", async (original) => {
  const timers = await original<typeof import("node:timers/promises")>();
  const unlessOver = (value) => (isOver ? new Promise(() => {}) : value);
  return { ...timers, setTimeout: (...args) => timers.setTimeout(...args).then(unlessOver) };
});

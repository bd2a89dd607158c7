// Runs before each of Tollgate's own integration files, which take turns in a worker so that its packages stay
// loaded and optimised. It gives each file new copies of the project's modules, as a new process would.
import { afterAll, vi } from "vitest";

const variables = process.env;
let isOver = false;

// The file may change its copy. A plain object is also far quicker to list, which Inngest does at each request.
process.env = { ...variables };
vi.resetModules();
// Background work that outlives its file would go on calling a stack that has stopped.
vi.doMock("node:timers/promises", async (original) => {
  const timers = await original<typeof import("node:timers/promises")>();
  const unlessOver = (value) => (isOver ? new Promise(() => {}) : value);
  return { ...timers, setTimeout: (...args) => timers.setTimeout(...args).then(unlessOver) };
});

afterAll(() => {
  isOver = true;
  vi.useRealTimers();
  vi.restoreAllMocks();
  process.env = variables;
  // What perProcess() has kept.
  for (const slot of Object.getOwnPropertySymbols(globalThis))
    if (slot.description.startsWith("tollgate.")) delete globalThis[slot];
});

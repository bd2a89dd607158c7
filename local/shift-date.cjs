// Makes `Date` follow the stack's movable clock. It is plain CommonJS because Next.js preloads it with --require.
const { readFileSync } = require("node:fs");

/** How long a process may go on using the offset that it last read. */
const STALE_MS = 5;

const installed = Symbol.for("local-stack.clock");

function install() {
  const realNow = Date.now;
  const clock = { file: "", offset: 0, readAt: Number.NEGATIVE_INFINITY };
  const now = () => {
    const tick = performance.now();
    if (tick - clock.readAt >= STALE_MS) {
      clock.readAt = tick;
      try {
        clock.offset = clock.file ? Number(readFileSync(clock.file, "utf8")) : 0;
      } catch {
        // The data folder was deleted under a process that is about to exit: keep the last offset.
      }
    }
    return realNow() + clock.offset;
  };
  Date.now = now;
  const ShiftedDate = new Proxy(Date, {
    construct: (target, args, subclass) => Reflect.construct(target, args.length ? args : [now()], subclass),
    apply: (target) => new target(now()).toString(),
  });
  return Object.assign(clock, { ShiftedDate });
}

/**
 * Shifts this process by the milliseconds written in `file`; an empty path goes back to real time.
 * @param {string} file
 */
function followClock(file) {
  globalThis[installed] ??= install();
  // Each time, because a test's fake timers put back the original when they end.
  globalThis.Date = globalThis[installed].ShiftedDate;
  Object.assign(globalThis[installed], { file, readAt: Number.NEGATIVE_INFINITY });
}

if (process.env.LOCAL_CLOCK_FILE) followClock(process.env.LOCAL_CLOCK_FILE);

module.exports = { followClock, STALE_MS };

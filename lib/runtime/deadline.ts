const TICK_MS = 100;

/**
 * A timeout that leaves out the time for which this process was too busy to read a reply: a late tick counts as one
 * tick. Otherwise an overloaded process would take itself for an outage, and turn to fallbacks that cost it more.
 * `waited` returns the milliseconds that have counted so far.
 */
export function startDeadline(ms: number) {
  const controller = new AbortController();
  const step = ms / Math.ceil(ms / TICK_MS);
  let [counted, lastTick] = [0, performance.now()];
  const waited = () => counted + Math.min(performance.now() - lastTick, step);
  const stop = () => clearInterval(timer);
  const timer = setInterval(() => {
    [counted, lastTick] = [counted + step, performance.now()];
    if (counted < ms - step / 2) return;
    stop();
    controller.abort(new DOMException("There was no answer in time", "TimeoutError"));
  }, step).unref();
  return { signal: controller.signal, waited, stop };
}

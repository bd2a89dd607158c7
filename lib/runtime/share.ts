/**
 * Makes concurrent callers share `work`, which runs once at a time for each key. A lone caller starts it at once.
 * Those who come meanwhile share the next run, so none gets an answer from before it asked. If the run that they wait
 * for fails, they fail with it and theirs never starts.
 */
export function shared<Item, Result>(work: (key: string, items: Item[]) => Promise<Result>) {
  type Run = { items: Item[]; started: boolean; result: Promise<Result> };
  const lastRuns = new Map<string, Run>();

  function queue(key: string, previous: Promise<unknown> = Promise.resolve()) {
    const result = previous
      .then(() => {
        run.started = true;
        return work(key, run.items);
      })
      .finally(() => lastRuns.get(key) === run && lastRuns.delete(key));
    const run: Run = { items: [], started: false, result };
    lastRuns.set(key, run);
    return run;
  }

  return (key: string, ...items: Item[]) => {
    const last = lastRuns.get(key);
    const run = last && !last.started ? last : queue(key, last?.result);
    run.items.push(...items);
    return run.result;
  };
}

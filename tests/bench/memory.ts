// The memory of a stack's Next.js process.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startTestStack, type TestStack } from "../support/test-stack";

/** Ten times the work may take this many times the app's memory. */
export const FLAT = 1.2;

/** A stack that `megabytes` can measure. */
export function startMeasuredStack() {
  process.env.NODE_OPTIONS = `--expose-gc --require ${JSON.stringify(path.join(import.meta.dirname, "heap.cjs"))}`;
  return startTestStack({ shiftDate: false });
}

/** What is alive in the heap and in buffers, just after a collection. */
export async function megabytes(stack: TestStack) {
  const processes = execFileSync("ps", ["-A", "-o", "ppid=,pid=,command="], { encoding: "utf8" });
  const file = path.join(stack.dataDir, "heap");
  writeFileSync(file, "");
  process.kill(
    Number(processes.match(new RegExp(`^ *${stack.pid()} +(\\d+) +next-server`, "m"))[1]),
    "SIGUSR2",
  );
  while (!readFileSync(file, "utf8")) await sleep(5);
  return Number(readFileSync(file, "utf8")) / 2 ** 20;
}

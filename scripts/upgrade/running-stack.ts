// A fork of release 1 runs this before it has merged anything, so import only what release 1 has.
import { findRunning } from "@/local/running";
import { dataDirectory } from "@/local/settings";

/** A running stack would serve half-merged code, and a copy of its database would be torn. */
export async function refuseRunningStack() {
  const stack = await findRunning(dataDirectory());
  if (stack)
    throw new Error(`The local stack (process ${stack.pid}) is using ${dataDirectory()}. Stop it first.`);
}

import { mkdirSync } from "node:fs";
import { isFree, listenNear } from "./ports";
import { findRunning } from "./running";
import { closeServer, type Handler, httpServer } from "./service-server";
import type { Settings } from "./settings";
import { messageOf, StackError } from "./stack-error";
import type { OnStop } from "./wiring";

/** Takes the ports and the data folder, or says who has them. The panel answers 503 until it is given a handler. */
export async function claim({ port, dataDir }: Settings, onStop: OnStop) {
  const inUse = (taken: number) =>
    new StackError(
      `Port ${taken} is in use. The app needs ${port} and the panel ${port + 1}: stop what is there, or set PORT.`,
    );
  for (const wanted of [port, port + 1]) if (!(await isFree(wanted))) throw inUse(wanted);

  const other = await findRunning(dataDir);
  if (other) {
    throw new StackError(
      `Another stack (process ${other.pid}) is using ${dataDir}. Stop it, or set LOCAL_DATA_DIR to another folder.`,
    );
  }
  try {
    mkdirSync(dataDir, { recursive: true });
  } catch (error) {
    throw new StackError(`LOCAL_DATA_DIR cannot be used: ${messageOf(error)}`);
  }

  let answer: Handler = () => Response.json({ error: "The stack is still starting." }, { status: 503 });
  const panel = httpServer((request) => answer(request));
  onStop(() => closeServer(panel));
  if ((await listenNear(panel, port + 1)) !== port + 1) throw inUse(port + 1);
  return (handler: Handler) => {
    answer = handler;
  };
}

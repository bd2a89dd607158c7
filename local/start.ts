import { claim } from "./claim";
import { readSettings } from "./settings";
import type { Mode } from "./stack";
import { messageOf } from "./stack-error";
import { wire } from "./wiring";

/** A stack with the settings in `process.env`. `stop` undoes as much as `start` has done. */
export function createStack(mode: Mode) {
  const undos: (() => unknown)[] = [];
  const onStop = (undo: () => unknown) => undos.push(undo);

  async function start() {
    const settings = readSettings();
    const openPanel = await claim(settings, onStop);
    const wiring = await wire(settings, onStop);
    // Loading the services takes seconds, so a wrong setting is reported first.
    const { startStack } = await import("./stack");
    const { services, app, variables, panel } = await startStack(mode, wiring, onStop);
    openPanel(panel);
    return { services, app, variables };
  }

  async function stop() {
    for (let undo = undos.pop(); undo; undo = undos.pop()) {
      try {
        await undo();
      } catch (error) {
        console.error(`While stopping: ${messageOf(error)}`);
      }
    }
  }

  return { start, stop };
}

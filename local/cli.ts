import { claim } from "./claim";
import { loadEnvFiles } from "./env-files";
import { fillFeatureVariables } from "./feature-variables";
import { checkPricingCompiles } from "./pricing";
import { readSettings } from "./settings";
import { messageOf, StackError } from "./stack-error";
import type { Parameter } from "./supabase/database";
import { type OnStop, wire } from "./wiring";

const STOP_MS = 20_000;

const undos: (() => unknown)[] = [];
const onStop: OnStop = (undo) => undos.push(undo);
let stopping = false;

async function stop(exitCode: number) {
  if (stopping) return;
  stopping = true;
  setTimeout(() => process.exit(1), STOP_MS);
  for (let undo = undos.pop(); undo; undo = undos.pop()) {
    try {
      await undo();
    } catch (error) {
      console.error(`While stopping: ${messageOf(error)}`);
    }
  }
  process.exit(exitCode);
}

function fail(error: unknown) {
  if (!stopping) console.error(error instanceof StackError ? error.message : error);
  return stop(1);
}

async function main(mode: string | undefined) {
  if (mode !== "dev" && mode !== "preview" && mode !== "test" && mode !== "test-services") {
    throw new StackError("Usage: npm run dev, or npm run preview for a production build.");
  }
  const isTest = mode.startsWith("test");
  // Tests must never reach the real services that an .env file may name.
  if (!isTest) {
    loadEnvFiles();
    await checkPricingCompiles();
    await fillFeatureVariables();
  }
  const settings = readSettings();
  const openPanel = await claim(settings, onStop);
  const wiring = await wire(settings, onStop);
  // Loading the services takes seconds, so a wrong setting is reported first.
  const { startStack } = await import("./stack");
  const { services, app, variables, panel } = await startStack(mode, wiring, onStop);
  openPanel(panel);
  void app?.exited.then(() => fail(new StackError("Next.js has stopped, so the stack stops too.")));

  const real = services.real.length ? `\n  Real   ${services.real.join(", ")}` : "";
  console.log(`
  App    ${services.env.APP_URL}
  Panel  http://localhost:${settings.port + 1}  (demo accounts, mail, the clock)${real}
`);

  if (!isTest) return;
  // Superuser SQL is only for the test that started this process, so it has no HTTP route.
  process.on("message", async ({ id, text, params }: { id: number; text: string; params?: Parameter[] }) => {
    try {
      process.send?.({ id, rows: await services.database?.sql(text, params) });
    } catch (error) {
      const { code, detail, hint } = Object(error);
      process.send?.({ id, error: { message: messageOf(error), code, detail, hint } });
    }
  });
  process.send?.({ variables });
}

for (const event of ["SIGINT", "SIGTERM", "SIGHUP", "disconnect"]) process.on(event, () => stop(0));
// A closed terminal must not cut the shutdown short.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
process.on("uncaughtException", fail);
main(process.argv[2]).catch(fail);

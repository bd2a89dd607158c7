import { loadEnvFiles } from "./env-files";
import { fillFeatureVariables } from "./feature-variables";
import { checkPricingCompiles } from "./pricing";
import { messageOf, StackError } from "./stack-error";
import { createStack } from "./start";
import type { Parameter } from "./supabase/database";

type Query = { id: number; text: string; params?: Parameter[] };

const STOP_MS = 20_000;

let stack: ReturnType<typeof createStack> | undefined;
let stopping = false;

async function stop(exitCode: number) {
  if (stopping) return;
  stopping = true;
  setTimeout(() => process.exit(1), STOP_MS);
  await stack?.stop();
  process.exit(exitCode);
}

function fail(error: unknown) {
  if (!stopping) console.error(error instanceof StackError ? error.message : error);
  return stop(1);
}

async function main(mode: string | undefined) {
  if (mode !== "dev" && mode !== "preview" && mode !== "test") {
    throw new StackError("Usage: npm run dev, or npm run preview for a production build.");
  }
  // Tests must never reach the real services that an .env file may name.
  if (mode !== "test") {
    loadEnvFiles();
    await checkPricingCompiles();
    await fillFeatureVariables();
  }
  stack = createStack(mode);
  const { services, app, variables } = await stack.start();
  void app?.exited.then(() => fail(new StackError("Next.js has stopped, so the stack stops too.")));

  const real = services.real.length ? `\n  Real   ${services.real.join(", ")}` : "";
  console.log(`
  App    ${services.env.APP_URL}
  Panel  http://localhost:${services.port + 1}  (demo accounts, mail, the clock)${real}
`);

  if (mode !== "test") return;
  // Superuser SQL is only for the test that started the stack, so it has no HTTP route.
  process.on("message", async ({ id, text, params }: Query) => {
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

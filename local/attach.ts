// Preload this to point a script at the running local stack:
//   tsx --import ./local/attach.ts scripts/pricing.ts push
// With no stack running, the script has only the environment and the .env files.
// With ENV_FILE=.env.live, it has the environment and that file alone, whatever is running.
import { clockFile, followClock } from "./clock";
import { loadEnvFiles, loadOnly } from "./env-files";
import { realServices, toVariables, VARIABLES } from "./environment";
import { fillFeatureVariables } from "./feature-variables";
import { checkPricingCompiles } from "./pricing";
import { findRunning } from "./running";
import { dataDirectory, variable } from "./settings";
import { messageOf } from "./stack-error";

const file = variable("ENV_FILE");
if (file) loadOnly(file);
else loadEnvFiles();
const stack = !file && (await findRunning(dataDirectory()));
if (stack) {
  // A service is filled in whole or not at all: a real Stripe key must never get the stand-in's address.
  const real = realServices();
  const leftAlone = new Set<string>(real.flatMap((service) => VARIABLES[service]));
  for (const [name, value] of Object.entries(toVariables(stack.env))) {
    if (!leftAlone.has(name)) process.env[name] = variable(name) ?? value;
  }
  await fillFeatureVariables();
  if (real.length === 0) followClock(clockFile(dataDirectory()));
}

await checkPricingCompiles().catch((error) => {
  console.error(messageOf(error));
  process.exit(1);
});

import { parseArgs } from "node:util";
import { importPricing } from "./import-pricing";
import { runScript } from "./run-script";

const USAGE = `Usage: npm run pricing -- <command>

  diff [--impact] [file]              What a push would change, and whom. Exits with 2 if an org would be
                                      over a limit, or with 3 if only once subscribers are moved. With a
                                      unitCost, it also prints the margins.
  push [--force | --redefine] [file]  Publishes to Postgres and Stripe. Exits with 4 if that would undo
                                      a console edit, redefine a capability or an action, or change
                                      subscribers' currency.
  call-off <move>                     Stops a pending move of subscribers. diff and push list them.
  pull                                Prints the published catalog as JSON.
  schema                              Rewrites pricing.schema.json.

The file is pricing.config.ts unless you name another, in TypeScript or JSON.`;

const PRICING_FILE = "pricing.config.ts";

await runScript(async () => {
  const flag = { type: "boolean" } as const;
  const options = { impact: flag, force: flag, redefine: flag };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const [command, argument, ...rest] = positionals;
  const takesOnly = (...flags: string[]) =>
    rest.length === 0 && Object.keys(values).every((name) => flags.includes(name));

  // The commands import this file through the app, where a syntax error would be a stack trace.
  await importPricing(PRICING_FILE);
  const { callOff, diff, pull, push, writeSchema } = await import("./pricing-commands");

  if (command === "diff" && takesOnly("impact")) return diff(argument ?? PRICING_FILE, values.impact);
  if (command === "push" && takesOnly("force", "redefine")) return push(argument ?? PRICING_FILE, values);
  if (command === "call-off" && takesOnly() && /^\d{1,15}$/.test(argument ?? ""))
    return callOff(Number(argument));
  if (argument || !takesOnly()) throw new Error(USAGE);
  if (command === "schema") return writeSchema();
  if (command === "pull") return pull();
  throw new Error(USAGE);
});

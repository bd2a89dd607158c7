import path from "node:path";
import { importPricing } from "@/scripts/import-pricing";
import { PUSH_EXIT_CODES } from "@/scripts/pricing-exit-codes";
import { launch } from "./children";
import { ROOT } from "./settings";
import { messageOf, StackError } from "./stack-error";

type Variables = Partial<NodeJS.ProcessEnv>;

/** Runs `npm run pricing` in a process of its own, which reads the catalog afresh. */
export async function runPricing(variables: Variables, args: string[]) {
  const script = launch(process.execPath, ["--import", "tsx", "scripts/pricing.ts", ...args], {
    env: { ...process.env, ...variables },
  });
  return { exitCode: await script.exited, output: script.output() };
}

/** The stack's own push. Capabilities change freely while you develop. A console edit stays, and is no reason to stop. */
export async function followPricingFile(variables: Variables, file: string) {
  const { exitCode, output } = await runPricing(variables, ["push", "--redefine", file]);
  if (exitCode !== 0 && exitCode !== PUSH_EXIT_CODES.refused) throw new StackError(output);
  const isAboutCurrency = output.includes("The currency cannot change");
  return isAboutCurrency
    ? `${output}\nThe demo accounts subscribe too. To start afresh, stop the stack and delete its data folder, .local.`
    : output;
}

/** Call it before importing the app's code, which imports the pricing file and would fail with a stack trace. */
export async function checkPricingCompiles() {
  await importPricing(path.join(ROOT, "pricing.config.ts")).catch((error) => {
    throw new StackError(messageOf(error));
  });
}

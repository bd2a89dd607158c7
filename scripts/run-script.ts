import { npmTookDryRun } from "@/lib/env";

/** Runs a script so that a failure prints its message, not a stack trace, and exits with 1. */
export async function runScript(main: () => Promise<void>) {
  // Without `--`, npm takes `--dry-run` for itself. Put it back, so that a script honours or refuses it, and never
  // does the real thing by mistake.
  if (npmTookDryRun()) process.argv.push("--dry-run");
  try {
    await main();
  } catch (error) {
    const cause = error instanceof Error && typeof error.cause === "string" ? ` (${error.cause})` : "";
    console.error(error instanceof Error ? error.message + cause : error);
    process.exitCode = 1;
  }
}

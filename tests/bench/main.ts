// npm run bench. docs/performance.md has the method and the latest figures.
import { availableParallelism, cpus, loadavg } from "node:os";
import { parseArgs } from "node:util";
import { flushChecks } from "@/lib/entitlements/check-log";
import { startTestStack } from "../support/test-stack";
import { latency, throughput } from "./checks";
import { costs } from "./costs";
import { overload } from "./overload";
import { packs } from "./packs";
import { pages } from "./pages";
import { ping } from "./ping";
import { tally } from "./report";
import { rls } from "./rls";
import { scale } from "./scale";
import { sizes } from "./sizes";
import { webhook } from "./webhook";

/** Only these may call `lib` in this process, since its clients stay with the first stack. */
const ON_ONE_STACK = { latency, throughput, ping, costs, overload, rls, webhook, packs };
const PARTS = [...Object.keys(ON_ONE_STACK), "pages", "sizes", "scale"];

function readFlags() {
  try {
    const { values } = parseArgs({
      options: { only: { type: "string" }, orgs: { type: "string", default: "10000" } },
    });
    const [parts, orgs] = [values.only?.split(",") ?? PARTS, Number(values.orgs)];
    if (parts.some((part) => !PARTS.includes(part)))
      throw new Error(`--only takes some of: ${PARTS.join(",")}`);
    if (!(orgs >= 1_000 && orgs <= 100_000 && orgs % 100 === 0))
      throw new Error("--orgs takes hundreds, from 1000 to 100000");
    return { parts, orgs };
  } catch (error) {
    console.error(`${error.message}\nUsage: npm run bench -- [--only latency,ping] [--orgs 10000]`);
    process.exit(2);
  }
}

/** A part that fails does not keep the others from running. */
async function runPart(name: string, run: () => Promise<unknown>) {
  console.log(`\n${name}`);
  await run().catch((error) => {
    console.error(`  FAILED  ${error.stack}`);
    process.exitCode = 1;
  });
}

const { parts, orgs } = readFlags();
process.env.LOCAL_BACKEND = "servers";
console.log(
  `Node ${process.version}, ${availableParallelism()} cores (${cpus()[0]?.model}), load ${loadavg()[0].toFixed(1)}`,
);

const chosen = Object.entries(ON_ONE_STACK).filter(([part]) => parts.includes(part));
if (chosen.length > 0) {
  const stack = await startTestStack({ shiftDate: false });
  try {
    for (const [part, run] of chosen) {
      await runPart(part, () => run(stack));
      await stack.clearFaults();
    }
    await flushChecks();
  } finally {
    await stack.stop();
  }
}
if (parts.includes("pages")) await runPart("pages", pages);
if (parts.includes("sizes")) await runPart("sizes", sizes);
if (parts.includes("scale")) await runPart("scale", () => scale(orgs));
if (tally.unavailable > 0) console.log(`\n${tally.unavailable} calls got a 503, and are in no figure.`);
console.log(`\n${tally.met} targets met, ${tally.missed} missed.`);
process.exit();

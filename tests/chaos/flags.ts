import { randomInt } from "node:crypto";
import { parseArgs } from "node:util";
import { SAFEGUARDS, type Safeguard } from "./without";

const NAMES = Object.keys(SAFEGUARDS);
/** A round has room for its bursts and its billing. */
const MIN_ROUND = 50;
const USAGE = `Usage: npm run chaos -- [--seed 1] [--operations 2000] [--rounds 20] [--without ${NAMES.join("|")}]`;

function whole(flag: string, text: string, least: number, most: number) {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new Error(`--${flag} takes a whole number from ${least} to ${most}, not "${text}".`);
}

export function readFlags() {
  try {
    const { seed, operations, rounds, without } = parseArgs({
      options: {
        seed: { type: "string", default: String(randomInt(1e9)) },
        operations: { type: "string", default: "2000" },
        rounds: { type: "string" },
        without: { type: "string" },
      },
    }).values;
    if (without !== undefined && !NAMES.includes(without))
      throw new Error(`--without takes one of ${NAMES.join(", ")}, not "${without}".`);
    return {
      seed: whole("seed", seed, 0, 1e9),
      operations: whole("operations", operations, 100, 1e6),
      rounds:
        rounds === undefined
          ? undefined
          : whole("rounds", rounds, 1, Math.floor(Number(operations) / MIN_ROUND)),
      without: without as Safeguard | undefined,
    };
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

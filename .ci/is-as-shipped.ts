// Prints whether Logbook and its pricing are untouched, which is what docs/making-it-yours.md starts from.
import { existsSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import own from "../pricing.config";
import { pricing } from "../tests/support/example";

console.log(String(existsSync("features/logbook") && isDeepStrictEqual(own, pricing)));

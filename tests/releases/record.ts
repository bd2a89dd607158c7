// Records what a release stores. Run it at the release's commit: npx tsx tests/releases/record.ts <number>
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isAlive } from "@/local/children";
import { ROOT } from "@/local/settings";
import { pricing } from "../support/example";
import { removeFolder, temporaryFolder } from "../support/folders";
import { startTestStack } from "../support/test-stack";
import { filesOf, migrationHashes, pack, releases } from "./releases";
import { dumpRedis, readAnswers, readTables, restoreRedis } from "./stored";
import { STARTS_AT, tellStory } from "./story";

const release = process.argv[2] ?? "";
if (!/^\d+$/.test(release) || releases().includes(release))
  throw new Error("Give the number of a release that has not been recorded.");

process.env.LOCAL_BACKEND = "embedded";
const stack = await startTestStack({ startAt: STARTS_AT });
const copy = temporaryFolder();
try {
  const story = await tellStory(stack);
  const stored = { redis: await dumpRedis(stack), tables: await readTables(stack) };
  process.kill(stack.pid());
  while (isAlive(stack.pid())) await sleep(100);
  const stoppedAt = new Date().toISOString();
  cpSync(stack.dataDir, copy, { recursive: true });
  rmSync(path.join(copy, "ports.json"));
  // Failed runs keep their stack traces, which name this folder.
  const jobs = path.join(copy, "jobs.json");
  writeFileSync(jobs, readFileSync(jobs, "utf8").replaceAll(ROOT, ""));

  await stack.restart();
  await restoreRedis(stack, stored.redis);
  await stack.settle();
  const answers = await readAnswers(stack, story.orgs);
  const fixture = { ...story, ...stored, pricing, stoppedAt, answers };
  writeFileSync(path.join(copy, "fixture.json"), JSON.stringify(fixture));

  const files = filesOf(release);
  mkdirSync(path.dirname(files.data));
  pack(copy, files.data);
  writeFileSync(files.migrations, `${JSON.stringify(migrationHashes(), null, 2)}\n`);
} finally {
  removeFolder(copy);
  await stack.stop();
}
process.exit();

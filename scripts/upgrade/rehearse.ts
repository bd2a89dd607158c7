// The last step of an upgrade: applies the new migrations to a copy of the local data, and says what they change.
import { existsSync } from "node:fs";
import { clockFile, followClock } from "@/local/clock";
import { loadEnvFiles } from "@/local/env-files";
import { dataDirectory } from "@/local/settings";
import { databaseDirectory } from "@/local/supabase/database";
import { runScript } from "../run-script";
import { describeRehearsal, rehearseOnCopy } from "./rehearsal";
import { refuseRunningStack } from "./running-stack";

await runScript(async () => {
  loadEnvFiles();
  await refuseRunningStack();
  const dataDir = dataDirectory();
  followClock(clockFile(dataDir));
  const backends = (["embedded", "servers"] as const).filter((backend) =>
    existsSync(databaseDirectory(dataDir, backend)),
  );
  if (backends.length === 0) console.log(`There is no local data in ${dataDir}, so nothing to rehearse on.`);
  for (const backend of backends) {
    console.log(`On a copy of ${databaseDirectory(dataDir, backend)}:`);
    console.log(describeRehearsal(await rehearseOnCopy(dataDir, backend)));
  }
});

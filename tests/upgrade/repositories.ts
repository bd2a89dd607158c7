// Tiny made-up releases and forks, which hold the real scripts/upgrade.
import { execFileSync, spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { afterAll } from "vitest";
import { ROOT } from "@/local/settings";
import { removeFolder, temporaryFolder } from "../support/folders";

export const json = (value) => `${JSON.stringify(value, null, 2)}\n`;
/** Twenty lines that no other file has, some of them replaced. */
export const lines = (word, replaced = {}) =>
  Array.from({ length: 20 }, (_, line) => `${replaced[line] ?? `${word} ${word} ${word} ${line}`}\n`).join(
    "",
  );

export const PACKAGE = {
  name: "tollgate",
  type: "module",
  scripts: { "db:types": "ls supabase/migrations > lib/clients/database.types.ts" },
};

/** `npm` is a shell script to run in place of npm, which is slow to start. */
export function useRepositories({ npm = "" } = {}) {
  const home = temporaryFolder();
  afterAll(() => removeFolder(home));
  // Above the repositories, where `npm install` leaves it alone.
  symlinkSync(path.join(ROOT, "node_modules"), path.join(home, "node_modules"));
  writeFileSync(path.join(home, ".gitconfig"), "[user]\nname = Founder\nemail = founder@example.com\n");
  if (npm) writeFileSync(path.join(home, "npm"), `#!/bin/sh\n${npm}`, { mode: 0o755 });
  const dataDir = path.join(home, "data");
  // None of the developer's own settings of Git or npm, and no registry.
  const env = {
    PATH: `${home}:${process.env.PATH}`,
    HOME: home,
    LOCAL_DATA_DIR: dataDir,
    npm_config_offline: "true",
  };

  function repository(folder = mkdtempSync(path.join(home, "repository-"))) {
    const git = (...args) =>
      execFileSync("git", args, { cwd: folder, env, encoding: "utf8", stdio: "pipe" }).trim();
    const at = (file) => path.join(folder, file);
    /** `null` removes a file or a folder. */
    function write(files) {
      for (const [file, text] of Object.entries(files)) {
        mkdirSync(path.dirname(at(file)), { recursive: true });
        if (text === null) rmSync(at(file), { recursive: true });
        else writeFileSync(at(file), text);
      }
    }
    return {
      folder,
      git,
      write,
      read: (file) => (existsSync(at(file)) ? readFileSync(at(file), "utf8") : null),
      commit(files = {}) {
        write(files);
        git("add", "--all");
        git("commit", "--allow-empty", "--message", "Work");
        return git("rev-parse", "HEAD");
      },
      upgrade(...args) {
        const command = ["--import", "tsx", path.join(ROOT, "scripts/upgrade/main.ts"), ...args];
        const run = spawnSync(process.execPath, command, { cwd: folder, env, encoding: "utf8" });
        return { status: run.status, output: run.stdout + run.stderr };
      },
    };
  }

  /** A first release with these files. Its rehearsal is a stand-in: rehearsal.test.ts has the real one. */
  function firstRelease(files = {}) {
    const tollgate = repository();
    tollgate.git("init", "--initial-branch=main");
    cpSync(path.join(ROOT, "scripts/upgrade"), path.join(tollgate.folder, "scripts/upgrade"), {
      recursive: true,
    });
    tollgate.commit({
      ".gitignore": "node_modules\n",
      "package.json": json(PACKAGE),
      "tsconfig.json": json({ compilerOptions: { paths: { "@/*": [path.join(ROOT, "*")] } } }),
      "scripts/upgrade/rehearse.ts": 'console.log("The first release rehearses.")',
      "lib/clients/database.types.ts": "1_orgs.sql\n",
      "supabase/migrations/1_orgs.sql": lines("orgs"),
      ...files,
    });
    return tollgate;
  }

  function forkOf(tollgate) {
    const fork = repository();
    fork.git("clone", "--origin=tollgate", tollgate.folder, ".");
    return fork;
  }

  return { dataDir, firstRelease, forkOf };
}

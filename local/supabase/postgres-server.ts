import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import postgres from "postgres";
import { findProgram, launch } from "../children";
import { StackError } from "../stack-error";

const DEBIAN = "/usr/lib/postgresql";

function findBinaries() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];
  const folders = versions.map((version) => path.join(DEBIAN, version, "bin"));
  const initdb = findProgram(["initdb"], folders);
  if (initdb) return path.dirname(realpathSync(initdb));
  throw new StackError(
    "LOCAL_BACKEND=servers needs PostgreSQL 15 or later, but initdb is not on the PATH.\n" +
      "Install it (apt-get install postgresql, brew install postgresql), or unset LOCAL_BACKEND.",
  );
}

/** PostgreSQL refuses to run as root, so root lends it `folders` under another account. */
function unprivileged(folders: string[]) {
  if (process.getuid?.() !== 0) return {};
  const id = (flag: string, user: string) => Number(execFileSync("id", [flag, user], { stdio: "pipe" }));
  let account: { uid: number; gid: number };
  try {
    account = { uid: id("-u", "postgres"), gid: id("-g", "postgres") };
  } catch {
    account = { uid: id("-u", "nobody"), gid: id("-g", "nobody") };
  }
  execFileSync("chown", ["-R", `${account.uid}:${account.gid}`, ...folders]);
  try {
    for (const folder of folders) execFileSync("test", ["-w", folder], { ...account, cwd: "/" });
  } catch {
    throw new StackError(
      `PostgreSQL cannot run as root, and other users cannot reach ${folders[0]}.\n` +
        "Set LOCAL_DATA_DIR to a folder that they can reach.",
    );
  }
  return account;
}

/** A server with no TCP port: it listens only on a socket in a private folder. */
export async function startPostgresServer(directory: string, bin = findBinaries()) {
  const sockets = mkdtempSync(path.join(tmpdir(), "tollgate-pg-"));
  mkdirSync(directory, { recursive: true });
  chmodSync(directory, 0o700);
  const options = { ...unprivileged([directory, sockets]), cwd: sockets };

  if (!existsSync(path.join(directory, "PG_VERSION"))) {
    const flags = ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"];
    const initdb = launch(path.join(bin, "initdb"), ["-D", directory, ...flags], options);
    if ((await initdb.exited) !== 0) throw new StackError(`initdb failed.\n${initdb.output()}`);
  }
  const flags = ["-k", sockets, "-p", "5432", "-c", "listen_addresses=", "-c", "TimeZone=UTC"];
  const server = launch(path.join(bin, "postgres"), ["-D", directory, ...flags], options);
  const address = { host: sockets, port: 5432, user: "postgres", database: "postgres" };
  await server.ready("PostgreSQL", async () => {
    const probe = postgres(address);
    await probe`select 1`.finally(() => probe.end());
  });
  return {
    address,
    async stop() {
      await server.stop();
      rmSync(sockets, { recursive: true, force: true });
    },
  };
}

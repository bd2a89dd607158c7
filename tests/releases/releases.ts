import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";
import { ROOT } from "@/local/settings";
import { readMigrations } from "@/local/supabase/migrations";

const FOLDER = path.join(ROOT, "tests/releases");

export const releases = () => readdirSync(FOLDER).filter((name) => /^\d+$/.test(name));

/** `data` is the release's data folder, with fixture.json added: its Redis, and what the release itself read back. */
export const filesOf = (release: string) => ({
  migrations: path.join(FOLDER, release, "migrations.json"),
  data: path.join(FOLDER, release, "data.tar.br"),
});

export function pack(folder: string, archive: string) {
  const tar = execFileSync("tar", ["-cf", "-", "-C", folder, "."], { maxBuffer: Infinity });
  const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
  writeFileSync(archive, brotliCompressSync(tar, { params }));
}

export function unpack(archive: string, folder: string) {
  execFileSync("tar", ["-xf", "-", "-C", folder], { input: brotliDecompressSync(readFileSync(archive)) });
}

/** The SHA-256 of each migration, by name. Git on Windows changes line endings, which is no edit. */
export const migrationHashes = (migrations = readMigrations()) =>
  Object.fromEntries(
    migrations.map(({ name, text }) => [
      name,
      createHash("sha256").update(text.replaceAll("\r\n", "\n")).digest("hex"),
    ]),
  );

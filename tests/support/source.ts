import { existsSync, readdirSync, readFileSync } from "node:fs";

/** The product's source files, Tollgate's and yours, by their paths from the project's root. */
export function productFiles(folders = ["app", "components", "features", "inngest", "lib", "scripts"]) {
  return folders
    .filter(existsSync)
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`.replaceAll("\\", "/")),
    )
    .filter((file) => /\.(tsx?|sql)$/.test(file) && !/^features\/[^/]+\/(tests\/|samples\.ts)/.test(file))
    .map((file) => ({ file, text: readFileSync(file, "utf8") }));
}

/** Whether `file` is one of these paths, with or without its extension, or is in one of these folders. */
export const isWithin = (file: string, paths: string[]) =>
  paths.some((each) => file === each || file.startsWith(`${each}/`) || file.startsWith(`${each}.`));

const under = (folder: string, names: string) => names.split(" ").map((name) => `${folder}/${name}`);

/** Once Logbook is removed, a route named "projects" is yours. */
export const LOGBOOK = existsSync("features/logbook")
  ? ["features/logbook", "app/(app)/projects", "app/api/v1/projects"]
  : [];

const OURS = [
  ...under("app", "(auth) admin billing error layout not-found"),
  ...under("app/(app)", "api-keys audit-log billing dashboard notifications over-limit settings team usage"),
  ...under("app/(app)", "error layout not-found"),
  ...under("app/api", "health inngest locked-features member-entitlements webhooks/stripe"),
  ...under("app/api/v1", "[...unknown] document entitlements openapi.json ping"),
  ...under("app/api/v1/orgs/[orgId]", "budgets entitlements holds overrides packs usage"),
  ...under("components", "admin audit-entries billing charts entitlements forms packs pricing shell ui"),
  ...under("lib", "ai auth billing catalog clients doctor entitlements env features guards http metering"),
  ...under("lib", "content-security notifications operator orgs runtime settings"),
  "inngest",
  "scripts",
  ...LOGBOOK,
];

/** Whether Tollgate's rules for its own code apply to this file. Any file that is not listed here is yours. */
export const isOurs = (file: string) =>
  isWithin(file, OURS) || /^supabase\/migrations\/(20261201|\d+_tollgate_)/.test(file);

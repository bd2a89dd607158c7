// The files that an upgrade does not simply merge. A release is merged by its own copy of this file.

/** Yours stay as they are. You get the release's only if the file is new. */
export const YOURS = [
  "pricing.config.ts",
  "tollgate.config.ts",
  "lib/brand.ts",
  "components.json",
  "app/(marketing)/terms/page.tsx",
  "app/(marketing)/privacy/page.tsx",
];

/** `npm run db:types` writes these after the merge. */
export const GENERATED = ["lib/clients/database.types.ts", "supabase/sql-functions.md"];

/** If nothing is left in this folder, you have removed Logbook. */
export const LOGBOOK_FOLDER = "features/logbook/";

export const isLogbook = (file: string) =>
  [LOGBOOK_FOLDER, "app/(app)/projects/", "app/api/v1/projects/"].some((folder) => file.startsWith(folder)) ||
  /^supabase\/migrations\/\d+_logbook\.sql$/.test(file);

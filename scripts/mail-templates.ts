// Writes supabase/templates from lib/brand.ts and the layout of all mail. `npm run dev` runs it first.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { AUTH_MAILS, MARK, templateOf } from "./auth-mails";

for (const [file, content] of Object.entries(AUTH_MAILS)) {
  const before = existsSync(file) ? readFileSync(file, "utf8").replaceAll("\r\n", "\n") : MARK;
  const after = await templateOf(content);
  if (before === after || !before.startsWith(MARK)) continue;
  writeFileSync(file, after);
  console.log(`Wrote ${file}. Paste it into your hosted Supabase project, if you have one.`);
}

import { examine } from "@/lib/doctor";
import { readProject } from "./doctor-project";
import { runScript } from "./run-script";

const USAGE = `Usage: npm run doctor

Checks the services that the variables name, and says how to fix what it finds. It changes nothing.
Exits with 1 if it finds a fault, or with 2 if it finds none but could not check everything.`;

const UNREADABLE = `No key can read these, so compare them with docs/going-live.md yourself:
  Supabase  its SMTP server, mail templates and IP address forwarding
  Stripe    that STRIPE_WEBHOOK_SECRET is the endpoint's, the key's write permissions, and retries
  Upstash   that the database has no read regions
  Mail      that your provider lets MAIL_FROM send`;

const LABELS = { ok: "ok", warning: "warning", fault: "FAULT", unknown: "?" };
const [LABEL_WIDTH, NAME_WIDTH] = [9, 16];
const indented = (text: string) => text.replaceAll("\n", `\n${" ".repeat(LABEL_WIDTH + NAME_WIDTH)}`);

await runScript(async () => {
  if (process.argv.length > 2) throw new Error(USAGE);
  // The clients log each failure as it happens. The findings say the same, in order and without secrets.
  console.warn = () => {};
  const findings = await examine(await readProject());

  for (const { check, level, text, fix } of findings) {
    const lines = fix ? `${text}\nFix: ${fix}` : text;
    console.log(LABELS[level].padEnd(LABEL_WIDTH) + check.padEnd(NAME_WIDTH) + indented(lines));
  }
  const count = (wanted: string) => findings.filter(({ level }) => level === wanted).length;
  console.log(`\n${UNREADABLE}\n`);
  console.log(
    `Faults: ${count("fault")}. Warnings: ${count("warning")}. Could not check: ${count("unknown")}.`,
  );
  process.exitCode = count("fault") > 0 ? 1 : count("unknown") > 0 ? 2 : 0;
});

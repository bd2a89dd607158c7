import { describeResult, type Phase, type Progress, reconcile } from "@/lib/billing/reconcile";
import { isStripeOut } from "@/lib/clients/stripe";
import { mailAlerts } from "@/lib/notifications/alerts";
import { runScript } from "./run-script";

const USAGE = `Usage: npm run reconcile [-- [--dry-run] [--force]]

Compares Stripe with Postgres and Redis with the ledger, and repairs what has drifted.
  --dry-run  Only say what would be done.
  --force    Go ahead even if a large share of customers would be downgraded.`;

const OUTCOMES = {
  real: { repaired: "repaired", held: "held back", reported: "needs a person" },
  dry: { repaired: "would repair", held: "would hold back", reported: "needs a person" },
};

function lineFor({ phase, listed, paying, suspects, confirmed, findings, results, counted }: Progress) {
  const left = findings.length - results.length;
  const lines: Partial<Record<Phase, string | false>> = {
    stripe: `Reading Stripe's customers (${listed.size} so far)`,
    invoices: "Reading invoices, disputes and refunds",
    postgres: `Reading billed orgs (${paying} paying so far)`,
    packs: "Reading the payments for packs and lifetime plans",
    confirm: confirmed < suspects.length && `Taking a second look (${suspects.length - confirmed} to go)`,
    repair: left > 0 && `Going through the findings (${left} to go)`,
    counters: `Checking counters (${counted} orgs so far)`,
    overage: "Checking pay-as-you-go",
    recount: left > 0 && `Going through the totals that differ (${left} to go)`,
  };
  return lines[phase];
}

await runScript(async () => {
  const flags = process.argv.slice(2);
  if (flags.some((flag) => flag !== "--dry-run" && flag !== "--force")) throw new Error(USAGE);
  const dryRun = flags.includes("--dry-run");

  let started = false;
  const report = await reconcile({
    actor: "script:reconcile",
    dryRun,
    force: flags.includes("--force"),
    onProgress(progress) {
      if (!started && progress.steps > 0) console.log("Going on with a run that has not finished.");
      started = true;
      const line = lineFor(progress);
      if (line) console.log(`${line}…`);
    },
  }).catch((error) => {
    const reason = isStripeOut(error) ? `Stripe is unavailable (${error.message})` : error.message;
    const next = dryRun || !started ? "" : "\nRun it again to go on from here.";
    throw new Error(`Reconciliation failed: ${reason}${next}`);
  });
  if (report.status === "overtaken")
    return console.log("Another process is further along, and will finish this run.");

  const { results, listed, counted, stopped } = report;
  const words = OUTCOMES[dryRun ? "dry" : "real"];
  console.log("");
  for (const result of results) console.log(`[${words[result.outcome]}] ${describeResult(result)}`);
  const count = (wanted: string) => results.filter(({ direction }) => direction === wanted).length;
  console.log(`Stripe customers checked: ${listed.size}. Orgs whose counters were checked: ${counted}.`);
  if (results.length > 0)
    console.log(`Too much access: ${count("too_much")}. Too little: ${count("too_little")}.`);
  else if (!stopped) console.log("Nothing has drifted.");
  if (dryRun) console.log("This was a dry run: nothing was written.");
  else await mailAlerts();
  if (stopped) throw new Error(`Stopped: ${stopped}`);
});

import { switchOverToTax } from "@/lib/billing/tax/switch-over";
import { formatMoney } from "@/lib/catalog";
import { latestPublished } from "@/lib/operator/catalog/history";
import { runScript } from "./run-script";

const USAGE = `Usage: npm run tax [-- --apply]

Shows what Stripe Tax would do to the next invoice of each subscription that was bought without it.
  --apply  Turn it on, and mail the subscribers whose invoice goes up.`;

await runScript(async () => {
  const flags = process.argv.slice(2);
  if (flags.some((flag) => flag !== "--apply")) throw new Error(USAGE);
  if (!(await latestPublished())?.catalog.tax)
    throw new Error("The published pricing has no `tax`. Set it, and run `npm run pricing -- push` first.");

  const by = flags.includes("--apply") ? { actor: "script:tax", cause: "tax switch-over" } : undefined;
  const counts = { switched: 0, dearer: 0, skipped: 0 };
  for await (const each of switchOverToTax(by)) {
    const who = `${each.name} (${each.orgId})`;
    if ("skipped" in each) {
      counts.skipped++;
      console.log(`[skipped] ${who}: ${each.skipped}`);
      continue;
    }
    const [before, after, tax] = [each.before, each.after, each.tax].map((sum) =>
      formatMoney(sum, each.currency),
    );
    counts.switched++;
    if (each.paysMore) counts.dearer++;
    console.log(
      `[${by ? "switched" : "would switch"}] ${who}: ${before} → ${after} on ${each.from.slice(0, 10)}, of which tax ${tax}`,
    );
  }
  console.log(
    `${by ? "Switched" : "To switch"}: ${counts.switched}. Paying more: ${counts.dearer}. Skipped: ${counts.skipped}.`,
  );
  if (!by) console.log("This was a preview: nothing was written. Go ahead with `npm run tax -- --apply`.");
});

import { basename } from "node:path";
import type { Reporter, TestCase, TestModule } from "vitest/node";
import type { Verdict } from "./verdict";

const OUTCOMES = ["confirmed", "answered", "refuted", "not tried"] as const;
type Row = { outcome: (typeof OUTCOMES)[number]; title: string; reason?: string };

function verdictOn(test: TestCase): Omit<Row, "title"> {
  const result = test.result();
  const { verdict, answer } = test.meta();
  if (result.state === "skipped") return { outcome: "not tried", reason: result.note ?? "It was skipped." };
  const unstarted: Verdict = { outcome: "not tried", reason: result.errors?.[0]?.message };
  return answer ? { outcome: "answered", reason: answer } : (verdict ?? unstarted);
}

function rowsOf(file: TestModule): Row[] {
  const name = basename(file.moduleId, ".test.ts");
  return [
    ...file.errors().map(({ message }): Row => ({ outcome: "not tried", title: name, reason: message })),
    ...[...file.children.allTests()].map((test) => ({
      ...verdictOn(test),
      title: `${name}: ${test.fullName}`,
    })),
  ];
}

/** Ends `npm run test:contract` with what became of each assumption and each open question. */
export default class ContractReport implements Reporter {
  onTestRunEnd(files: readonly TestModule[]) {
    const rows = files.toSorted((a, b) => a.moduleId.localeCompare(b.moduleId)).flatMap(rowsOf);
    const groups = OUTCOMES.map((outcome) => ({
      outcome,
      found: rows.filter((row) => row.outcome === outcome),
    }));
    const lines = groups.flatMap(({ outcome, found }) =>
      found.map(({ title, reason }) => {
        const why = reason ? `\n${" ".repeat(13)}${reason.split("\n")[0]}` : "";
        return `${outcome.padEnd(11)}${title}${why}`;
      }),
    );
    const subject = process.env.STRIPE_CONTRACT_KEY?.trim()
      ? "Stripe"
      : "the stand-in, which says nothing about Stripe. Set STRIPE_CONTRACT_KEY to ask Stripe";
    const counts = groups.map(({ outcome, found }) => `${found.length} ${outcome}`).join(", ");
    console.log(`\n${lines.join("\n")}\n\n${counts}. This was run against ${subject}.\n`);
  }
}

import type { Result } from "./progress";

/** One line for a person. */
export function describeResult({ orgId, customer, direction, detail }: Result): string {
  const who = orgId ? `Org ${orgId}${customer ? ` (${customer})` : ""}` : `Customer ${customer}`;
  return `${who}: ${direction ? `${direction.replace("_", " ")} access. ` : ""}${detail}`;
}

export function alertFor(run: number, result: Result) {
  const { kind, orgId, customer, outcome, detail } = result;
  const repaired = outcome === "repaired";
  return {
    // What needs a person is found again every day, and keeps the one alert until it is acknowledged.
    key: [kind, customer ?? orgId, ...(repaired ? [run, detail] : [])].join(":"),
    kind: `drift_${kind}`,
    org_id: orgId,
    message: `${describeResult(result)} ${repaired ? "Repaired." : "Not repaired."}`,
  };
}

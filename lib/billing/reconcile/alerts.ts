import type { Result } from "./progress";

/** Describes a result in one line, for an alert or the script's output. */
export function describeResult({ orgId, customer, direction, detail }: Result): string {
  const who = orgId ? `Org ${orgId}${customer ? ` (${customer})` : ""}` : `Customer ${customer}`;
  return `${who}: ${direction ? `${direction.replace("_", " ")} access. ` : ""}${detail}`;
}

export function alertFor(run: number, result: Result) {
  const { kind, orgId, customer, outcome, detail } = result;
  const repaired = outcome === "repaired";
  return {
    // An unrepaired finding recurs every day. Its key leaves out the run, so it keeps one alert until acknowledged.
    key: [kind, customer ?? orgId, ...(repaired ? [run, detail] : [])].join(":"),
    kind: `drift_${kind}`,
    org_id: orgId,
    message: `${describeResult(result)} ${repaired ? "Repaired." : "Not repaired."}`,
  };
}

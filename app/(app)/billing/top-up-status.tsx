import { Notice } from "@/components/ui/notice";
import type { TopUp } from "@/lib/billing";
import { describeProblem } from "@/lib/billing/top-ups/wording";
import { formatDate } from "@/lib/catalog";

export const isStopped = ({ declines, retryAt }: TopUp) => declines > 0 && !retryAt;

/** What keeps the next pack from being bought, other than the cap. */
function problemOf({ card, declines, problem }: TopUp) {
  if (!card) return "no_card";
  if (declines > 0) return problem === "needs_confirmation" ? problem : "declined";
  return problem === "no_address" || problem === "balance_owed" || problem === "error" ? problem : undefined;
}

/** Says why a top-up that is on is not buying, if it is not. */
export function TopUpStatus({ topUp }: { topUp: TopUp }) {
  const problem = problemOf(topUp);
  const stopped = isStopped(topUp);
  if (topUp.pending)
    return (
      <Notice title="A payment is on its way">
        The pack is added once it arrives. A bank debit takes a few days.
      </Notice>
    );
  if (problem)
    return (
      <Notice tone="warning" title={stopped ? "Top-up has stopped" : "Top-up cannot buy a pack"}>
        {describeProblem(problem, stopped)}
      </Notice>
    );
  if (topUp.capped && topUp.paid === 0)
    return (
      <Notice tone="warning" title="The cap is too low">
        One pack, with any tax, costs more than the cap. Top-up resumes when the cap is raised.
      </Notice>
    );
  return (
    topUp.capped && (
      <Notice tone="warning" title="This month's cap is reached">
        Another pack would pass it. Top-up resumes on {formatDate(topUp.resetsAt, "UTC")} (UTC), or when the
        cap is raised.
      </Notice>
    )
  );
}

"use client";

import { useSnapshot } from "@/components/entitlements/provider";
import { visibleKeysOf } from "@/components/entitlements/visible-keys";
import { LocalTime } from "@/components/ui/local-time";
import { Notice } from "@/components/ui/notice";
import { findPlan, formatAmount } from "@/lib/catalog";

/** For a dialog: what one member more or fewer does to each allowance that is per seat. */
export function SeatAllowance({ change }: { change: "join" | "leave" }) {
  const { org, catalog, entitlements } = useSnapshot();
  const billedPerSeat = findPlan(catalog, entitlements.plan)?.perSeat;
  return visibleKeysOf({ catalog, entitlements }, "meter").map((key) => {
    const capability = catalog.capabilities[key];
    const { perSeat, soft, source, resetsAt } = entitlements.capabilities[key];
    if (!capability || !perSeat) return null;
    const units = formatAmount(capability, perSeat);
    if (change === "join")
      return <Notice key={key} title={`${capability.name}: the team gets ${units} more once they accept`} />;
    return (
      <Notice key={key} title={`${capability.name}: the team's allowance falls by ${units} at once`}>
        {billedPerSeat && !soft && source !== "trial" && (
          <>
            If the team has already spent this seat's share, the seat stays on the bill until{" "}
            {resetsAt ? (
              <>
                the reset on <LocalTime at={resetsAt} timeZone={org.timeZone} />
              </>
            ) : (
              "the plan renews"
            )}
            .
          </>
        )}
      </Notice>
    );
  });
}

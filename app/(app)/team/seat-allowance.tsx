"use client";

import { useSnapshot } from "@/components/entitlements/provider";
import { visibleKeysOf } from "@/components/entitlements/visible-keys";
import { Notice } from "@/components/ui/notice";
import { findPlan, formatAmount } from "@/lib/catalog";

/** For a dialog: what one member more or fewer does to each allowance that is per seat. */
export function SeatAllowance({ change }: { change: "join" | "leave" }) {
  const { catalog, entitlements } = useSnapshot();
  const billedPerSeat = findPlan(catalog, entitlements.plan)?.perSeat;
  return visibleKeysOf({ catalog, entitlements }, "meter").map((key) => {
    const capability = catalog.capabilities[key];
    const { perSeat, soft, source } = entitlements.capabilities[key];
    if (capability?.kind !== "meter" || !perSeat) return null;
    const units = formatAmount(capability, perSeat);
    const term = capability.period === "never" ? "month" : capability.period;
    if (change === "join")
      return <Notice key={key} title={`${capability.name}: the team gets ${units} more once they accept`} />;
    return (
      <Notice key={key} title={`${capability.name}: the team's allowance falls by ${units} at once`}>
        {billedPerSeat &&
          !soft &&
          source !== "trial" &&
          `If the team has already spent this seat's share, the seat stays on the bill until it has been paid for a full ${term}. A new member can take it meanwhile.`}
      </Notice>
    );
  });
}

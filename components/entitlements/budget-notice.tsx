"use client";

import { ButtonLink } from "@/components/ui/button";
import { LocalTime } from "@/components/ui/local-time";
import { Notice } from "@/components/ui/notice";
import { type CapabilityKey, formatAmount } from "@/lib/catalog";
import { isNearLimit } from "@/lib/entitlements/warning";
import { useEntitlement, useSnapshot } from "./provider";

const WHO_RAISES = {
  self: "You can raise it.",
  admin: "An admin or an owner can raise it.",
  support: "Contact support to raise it.",
};

/**
 * Warns the signed-in member from 80% of their budget for a meter, and says who can raise it. It offers no upgrade,
 * since no plan would help. `<UpgradePrompt>` includes it.
 */
export function BudgetNotice({ capability: key }: { capability: CapabilityKey }) {
  const { org, budgets } = useSnapshot();
  const { capability, resetsAt } = useEntitlement(key);
  const budget = budgets?.own[key];
  if (!budget || !isNearLimit(budget.used, budget.limit)) return null;

  const [used, limit] = [budget.used, budget.limit].map((units) => formatAmount(capability, units));
  // In a personal org, only your own back end can have set it.
  const raisedBy = org.personal ? "support" : budgets.mayChange ? "self" : "admin";
  return (
    <Notice
      tone="warning"
      title={`${capability.name}: you ${budget.used < budget.limit ? "are near" : "have reached"} your budget`}
      action={
        raisedBy === "self" && (
          <ButtonLink size="sm" variant="outline" href={`/usage/budgets?meter=${key}&org=${org.id}`}>
            Change budgets
          </ButtonLink>
        )
      }
    >
      You have used {used} of {limit}. {WHO_RAISES[raisedBy]}
      {resetsAt && budget.limit > 0 && (
        <>
          {" "}
          It resets on <LocalTime at={resetsAt} timeZone={org.timeZone} />.
        </>
      )}
    </Notice>
  );
}

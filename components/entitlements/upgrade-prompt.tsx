"use client";

import { ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { type CountKey, formatAmount, formatMonthlyPrice, type MeterKey } from "@/lib/catalog";
import { isFromSuspension } from "@/lib/catalog/suspension";
import { BudgetNotice } from "./budget-notice";
import { pressure } from "./pressure";
import { useEntitlement, useSnapshot } from "./provider";
import { UpgradeLink } from "./upgrade-link";
import { useUpgrades } from "./use-upgrades";

/**
 * Warns that a count or a meter is nearly used up, and offers the plan, add-on or pack that gives more.
 * A member who is near their own budget is told so too. It renders nothing until then, or if the capability is hidden.
 * Put it beside the button that would use more.
 */
export function UpgradePrompt({ capability: key }: { capability: CountKey | MeterKey }) {
  const entitlement = useEntitlement(key);
  if (entitlement.capability.hidden || isFromSuspension(entitlement)) return null;
  return (
    <>
      <BudgetNotice capability={key} />
      <LimitNotice capability={key} />
    </>
  );
}

function LimitNotice({ capability: key }: { capability: CountKey | MeterKey }) {
  const entitlement = useEntitlement(key);
  const level = pressure(entitlement, key);
  if (!level?.near) return null;

  const { capability, soft } = entitlement;
  const { used, limit, ceiling, rolledOver, full } = level;
  const extras = [
    rolledOver > 0 && `${formatAmount(capability, rolledOver)} that rolled over`,
    ceiling > limit + rolledOver && "packs and pay-as-you-go",
  ].filter(Boolean);
  return (
    <Notice
      tone="warning"
      title={`${capability.name}: ${formatAmount(capability, used)} of ${formatAmount(capability, ceiling)} used`}
      // An org that is over its limit needs room for what it has, not for one more.
      action={<Offers capability={key} need={Math.max(used, limit + 1)} />}
    >
      {extras.length > 0 &&
        `That counts ${extras.join(", ")}, on top of your plan's ${formatAmount(capability, limit)}. `}
      {full && soft && "This is a soft limit, so nothing is blocked. "}
      {capability.prompt}
    </Notice>
  );
}

function Offers({ capability, need }: { capability: CountKey | MeterKey; need: number }) {
  const { org, catalog } = useSnapshot();
  const { addon, pack } = useUpgrades(capability, need);
  return (
    <div className="flex flex-wrap gap-2 empty:hidden">
      {pack && (
        <ButtonLink size="sm" variant="outline" href={`/billing?org=${org.id}#packs`}>
          Buy a pack
        </ButtonLink>
      )}
      {addon && (
        <ButtonLink size="sm" variant="outline" href={`/billing?org=${org.id}#addons`}>
          {addon.name} for {formatMonthlyPrice(addon, catalog.currency, catalog.tax)}
        </ButtonLink>
      )}
      <UpgradeLink capability={capability} need={need} />
    </div>
  );
}

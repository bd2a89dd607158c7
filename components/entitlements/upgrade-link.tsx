"use client";

import { ButtonLink } from "@/components/ui/button";
import { type CapabilityKey, formatMonthlyPrice, type Need } from "@/lib/catalog";
import { useSnapshot } from "./provider";
import { useUpgrades } from "./use-upgrades";

/**
 * A button that leads to the cheapest higher plan that meets a need, with its price. It renders nothing if no plan would.
 *
 * @example
 * <UpgradeLink capability="projects" need={11} />
 */
export function UpgradeLink({ capability, need }: { capability: CapabilityKey; need: Need }) {
  const { org, catalog } = useSnapshot();
  const { plan } = useUpgrades(capability, need);
  if (!plan) return null;

  return (
    <ButtonLink size="sm" href={`/billing?plan=${plan.key}&org=${org.id}`}>
      Get {plan.name} for {formatMonthlyPrice(plan, catalog.currency, catalog.tax)}
    </ButtonLink>
  );
}

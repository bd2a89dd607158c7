"use client";

import { Lock } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import {
  type CapabilityKey,
  formatTier,
  type GateKey,
  satisfies,
  type TierKey,
  type TierOf,
} from "@/lib/catalog";
import { isFromSuspension } from "@/lib/catalog/suspension";
import { useEntitlement, useSnapshot } from "./provider";
import { UpgradeLink } from "./upgrade-link";

type Feature =
  { capability: GateKey; tier?: undefined } | { [K in TierKey]: { capability: K; tier: TierOf<K> } }[TierKey];

type Props = Feature & { mode?: "locked" | "hidden"; flag?: string; children: ReactNode };

/**
 * Renders its children if the org has a gate, or at least a `tier`. Otherwise it renders an upgrade offer, which is
 * logged as a refusal, or nothing if `mode` or the capability is hidden. It also renders nothing while its feature
 * `flag` is off.
 *
 * It protects nothing: children rendered on the server reach the browser either way. Guard the data itself.
 *
 * @example
 * <Gate capability="analytics" tier="advanced"><Breakdown /></Gate>
 */
export function Gate({ capability: key, tier, mode = "locked", flag, children }: Props) {
  const { capability, value } = useEntitlement(key);
  const { flags } = useSnapshot().entitlements;
  if (flag && !flags.includes(flag)) return null;
  if (satisfies(capability, value, tier ?? true)) return children;
  return mode === "hidden" || capability.hidden ? null : <Locked capability={key} tier={tier} />;
}

function Locked({ capability: key, tier }: { capability: CapabilityKey; tier?: string }) {
  const { capability, source } = useEntitlement(key);
  const suspended = isFromSuspension({ source });
  const orgId = useSnapshot().org.id;
  useEffect(() => {
    if (suspended) return;
    // Best effort: it only feeds the operator console's list of refusals.
    fetch(`/api/locked-features?org=${orgId}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ capability: key, tier }),
    }).catch(() => {});
  }, [orgId, key, tier, suspended]);

  const name = tier ? `${capability.name}: ${formatTier(tier)}` : capability.name;
  return (
    <section
      aria-label={`${name} (locked)`}
      className="flex flex-wrap items-center gap-3 rounded-lg border border-input border-dashed p-4"
    >
      <div className="flex min-w-0 flex-1 basis-56 items-center gap-3">
        <span className="grid size-9 shrink-0 place-items-center rounded-full bg-muted text-subtle">
          <Lock className="size-4" />
        </span>
        <div className="text-sm">
          <p className="font-medium">{name}</p>
          <p className="text-subtle">
            {suspended ? "Locked while the account is suspended." : capability.prompt}
          </p>
        </div>
      </div>
      <UpgradeLink capability={key} need={tier ?? true} />
    </section>
  );
}

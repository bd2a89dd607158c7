import type { z } from "zod";
import { type Line, linesOf } from "@/lib/billing/changes/lines";
import type { LiveSubscription } from "@/lib/billing/changes/live-subscription";
import { inForce, totalAfter } from "@/lib/billing/discounts";
import { productIdOf } from "@/lib/billing/prices";
import { taxOnLines } from "@/lib/billing/tax/prices";
import { type CapabilityKey, type Catalog, rankOf, type Value } from "@/lib/catalog";
import { compareRollover, rolloverOf, withRollover } from "@/lib/catalog/allowance";
import { explain, seatsCountedAt } from "@/lib/entitlements/explain";
import type { termsChanged, termsKept } from "@/lib/runtime/events";
import { changesBetween } from "../versions/changes";
import type { MoveSpec } from "./reprice";

export type MoveNotice = Omit<z.output<typeof termsChanged.schema>, "orgId">;
export type CallOffNotice = Omit<z.output<typeof termsKept.schema>, "orgId" | "wasDueAt">;

/** What an org is told: every value that changes for it, and what it will pay from when. */
export async function noticeOf(
  spec: MoveSpec,
  live: LiveSubscription,
  line: Line,
  catalog: Catalog,
): Promise<MoveNotice> {
  const { from, to, timing } = spec;
  const { orgId, periodEnd, held, scheduled } = live;
  const renewsAt = new Date(periodEnd * 1000).toISOString();
  const appliesAt = timing === "now" ? new Date().toISOString() : renewsAt;
  const priced = line.interval === "year" ? "yearly_price" : "monthly_price";
  const [before, after] = [from[priced], to[priced]];
  const seats = to.per_seat ? line.quantity : 1;
  const discounts = inForce(live.discounts, periodEnd * 1000);
  const due = (price: number) =>
    totalAfter([{ product: productIdOf(to.key), amount: price * seats }], discounts);
  const renews = linesOf(scheduled ?? held).some(({ key }) => key === to.key);
  return {
    name: to.name,
    perUnit: to.kind === "addon",
    appliesAt,
    changes: await changesFor(orgId, spec, appliesAt, catalog),
    price:
      renews && before && after
        ? {
            before: due(before),
            after: due(after),
            currency: to.currency,
            interval: line.interval,
            from: renewsAt,
            tax: await taxOnLines(live.subscription, [line]),
          }
        : null,
  };
}

/** The differences between the two versions, as they reach an org that may have overrides and promotions. */
async function changesFor(orgId: string, { from, to }: MoveSpec, at: string, catalog: Catalog) {
  const changes: MoveNotice["changes"] = [];
  const seats = await seatsCountedAt(orgId, at);
  for (const { key, capability, before, after } of await changesBetween(from, to, catalog)) {
    const { chain } = await explain(orgId, key as CapabilityKey, { at });
    const beats = (a: Value, b: Value) => rankOf(capability, a, seats) > rankOf(capability, b, seats);
    // An override replaces every value. A promotion competes with the plan's, and add-ons add to the better.
    const own =
      chain.find(({ source }) => source === "override") ??
      chain.find(({ source, value }) => source === "promotion" && to.kind === "plan" && beats(value, after));

    if (!own) {
      changes.push({ capability: key, before, after });
      continue;
    }
    // The plan's rollover applies to the org's own limit too.
    const [ownBefore, ownAfter] = [
      withRollover(own.value, rolloverOf(before)),
      withRollover(own.value, rolloverOf(after)),
    ];
    if (own.until)
      changes.push({ capability: key, before, after, own: { value: ownAfter, until: own.until } });
    else if (own.source === "promotion" && beats(before, own.value))
      changes.push({ capability: key, before, after: ownAfter });
    else if (compareRollover(ownAfter, ownBefore) !== 0)
      changes.push({ capability: key, before: ownBefore, after: ownAfter });
  }
  return changes;
}

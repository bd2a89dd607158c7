import { Badge } from "@/components/ui/badge";
import { Card, CardHeader } from "@/components/ui/card";
import { type Capability, currentName, formatAmount, formatNumber, formatValue, rankOf } from "@/lib/catalog";
import { isPerSeat } from "@/lib/catalog/allowance";
import { currentCatalog, type Explanation } from "@/lib/entitlements";
import { actorNames } from "@/lib/operator/customers/actors";
import { Utc } from "../../list-parts";
import { formatResolved } from "../format-resolved";

const ADDED = "This version was sold before the capability was added, so it gets";
const ADDED_FOR_ALL = `${ADDED} the better of the default and the plan's first value for it.`;
const ADDED_FOR_NEW = `${ADDED} the default: the capability is for new subscribers only.`;

export async function Chain({
  capability,
  explanation,
}: {
  capability: Capability;
  explanation: Explanation;
}) {
  const { at, chain, catalogVersion, seats = 1 } = explanation;
  const [catalog, nameOf] = await Promise.all([
    currentCatalog(),
    actorNames(chain.map(({ actor }) => actor)),
  ]);

  return (
    <Card aria-label="Explanation">
      <CardHeader title={`${capability.name}: ${formatResolved(capability, explanation)}`}>
        On <Utc at={at} /> UTC, under version {catalogVersion} of the catalog. A suspension wins, then the
        newest override. Otherwise the best of the rest holds, and add-ons add to it.
      </CardHeader>
      <ol aria-label="Chain" className="mt-4 divide-y border-t text-sm">
        {chain.map(
          ({
            source,
            grantId,
            value,
            quantity,
            terms,
            addedLater,
            experiment,
            from,
            until,
            actor,
            reason,
            applied,
          }) => (
            <li key={`${source} ${grantId}`} className="wrap-anywhere space-y-1 px-5 py-3">
              <p className="flex flex-wrap items-center gap-2 font-medium">
                {quantity > 1 && `${quantity} × `}
                {formatValue(capability, value)}
                <Badge tone={applied ? "accent" : "neutral"}>{applied ? "Applies" : "Outranked"}</Badge>
              </p>
              <p className="first-letter:uppercase">
                {source}
                {experiment && ` ${experiment.key}, variant ${experiment.variant}`}
                {terms && `: ${currentName(catalog, terms)}, version ${terms.version}`}
              </p>
              {isPerSeat(value) && (
                <p>
                  {formatNumber(seats)} {seats === 1 ? "member" : "members"}, so{" "}
                  {formatAmount(capability, rankOf(capability, value, seats))} in all. Invitations and members
                  over the org's limit are not counted.
                </p>
              )}
              {addedLater && <p>{capability.newSubscribersOnly ? ADDED_FOR_NEW : ADDED_FOR_ALL}</p>}
              <p className="text-subtle">
                {reason} · by {nameOf(actor)} · {from && <Utc at={from} />} →{" "}
                {until ? <Utc at={until} /> : "no end"}
              </p>
            </li>
          ),
        )}
      </ol>
    </Card>
  );
}

import { Check, Minus } from "lucide-react";
import { Fragment } from "react";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import {
  type Capability,
  type Catalog,
  formatAmount,
  formatRollover,
  formatValue,
  type Meter,
  planValue,
  sortedPlans,
  type Value,
  visibleCapabilities,
} from "@/lib/catalog";
import { isPerSeat, rolloverOf, unitsIn, withoutRollover } from "@/lib/catalog/allowance";
import { actionName, describeCost } from "@/lib/catalog/sales-copy";
import type { Entitlement, Entitlements, Source } from "@/lib/entitlements/types";

// The first column stays put while the plans scroll, however many there are.
const PINNED = "sticky left-0 z-10 bg-surface";

const SOURCE_LABELS: Record<Source, string | null> = {
  plan: null,
  trial: "Trial",
  addon: "With add-ons",
  promotion: "Promotion",
  override: "Custom",
  suspension: "Suspended",
  experiment: null,
};

/** `yours` adds a column with what an org really has, which need not be any plan on sale. */
type Props = { catalog: Catalog; yours?: { entitlements: Entitlements; timeZone: string } };

export function PlanComparison({ catalog, yours }: Props) {
  const held = new Map(Object.entries(yours?.entitlements.capabilities ?? {}));
  const plans = sortedPlans(catalog);
  // Wrapped, eight plans fit a laptop's screen.
  const column = plans.length > (yours ? 3 : 5) ? "min-w-26 whitespace-normal px-3" : "whitespace-nowrap";
  return (
    <Card>
      <Table label="Plans compared">
        <thead>
          <tr>
            <HeadCell className={PINNED}>Feature</HeadCell>
            {yours && <HeadCell className="bg-accent/5 font-semibold text-accent">You have</HeadCell>}
            {plans.map((plan) => (
              <HeadCell key={plan.key} className={`${column} font-semibold text-foreground`}>
                {plan.name}
              </HeadCell>
            ))}
          </tr>
        </thead>
        <tbody>
          {visibleCapabilities(catalog).map(([key, capability]) => (
            <Fragment key={key}>
              <tr>
                <HeadCell scope="row" className={`${PINNED} border-t text-foreground`}>
                  {capability.name}
                </HeadCell>
                {yours && <HeldCell capability={capability} held={held.get(key)} timeZone={yours.timeZone} />}
                {plans.map((plan) => (
                  <Cell key={plan.key} className={`${column} text-subtle`}>
                    <PlanValue capability={capability} value={planValue(catalog, plan.key, key)} />
                  </Cell>
                ))}
              </tr>
              {capability.kind === "meter" && (
                <CostRows meter={capability} columns={plans.length + (yours ? 1 : 0)} />
              )}
            </Fragment>
          ))}
        </tbody>
      </Table>
    </Card>
  );
}

/** An action costs the same on every plan. */
function CostRows({ meter, columns }: { meter: Meter; columns: number }) {
  return Object.entries(meter.costs ?? {}).map(([action, cost]) => (
    <tr key={action}>
      <HeadCell scope="row" className={`${PINNED} border-t pl-9 font-normal`}>
        {actionName(action)}
      </HeadCell>
      <Cell colSpan={columns} className="text-subtle">
        Costs {describeCost(meter, cost)}
      </Cell>
    </tr>
  ));
}

type HeldProps = { capability: Capability; held?: Entitlement; timeZone: string };

function HeldCell({ capability, held, timeZone }: HeldProps) {
  if (!held) return <Cell />;
  const { value, soft, source, until } = held;
  const label = SOURCE_LABELS[source];
  const rolledOver = unitsIn(held.rollover);
  return (
    <Cell className="bg-accent/5">
      <div className="flex flex-wrap items-center gap-x-2 whitespace-nowrap">
        <PlanValue
          capability={capability}
          value={soft && typeof value === "number" ? { limit: value, soft } : value}
        />
        {label && (
          <Badge tone="accent">
            <span>
              {label}
              {until && (
                <>
                  {" "}
                  until <LocalTime at={until} timeZone={timeZone} />
                </>
              )}
            </span>
          </Badge>
        )}
      </div>
      {rolledOver > 0 && (
        <p className="text-subtle text-xs">And {formatAmount(capability, rolledOver)} rolled over</p>
      )}
    </Cell>
  );
}

function PlanValue({ capability, value }: { capability: Capability; value: Value }) {
  const text = formatValue(capability, withoutRollover(value));
  const rollover = rolloverOf(value);
  if (rollover || isPerSeat(value)) {
    return (
      <div className="min-w-32 whitespace-normal">
        {text}
        {rollover && <p className="text-xs">Rolls over for {formatRollover(capability, rollover)}</p>}
      </div>
    );
  }
  if (capability.kind !== "gate") return text;
  return (
    <>
      {value ? <Check className="size-4 text-accent" /> : <Minus className="size-4 opacity-50" />}
      <span className="sr-only">{text}</span>
    </>
  );
}

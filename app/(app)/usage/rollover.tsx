import { visibleKeysOf } from "@/components/entitlements/visible-keys";
import { Card, CardHeader } from "@/components/ui/card";
import { LocalTime } from "@/components/ui/local-time";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { type Catalog, formatAmount } from "@/lib/catalog";
import type { Entitlements } from "@/lib/entitlements";

type Props = { catalog: Catalog; entitlements: Entitlements; timeZone: string };

export function Rollover({ catalog, entitlements, timeZone }: Props) {
  const amounts = visibleKeysOf({ catalog, entitlements }, "meter").flatMap((key) => {
    const [capability, { rollover = [] }] = [catalog.capabilities[key], entitlements.capabilities[key]];
    return capability ? rollover.map((each, index) => ({ ...each, capability, id: `${key}:${index}` })) : [];
  });
  if (amounts.length === 0) return null;
  return (
    <Card aria-label="Rolled over">
      <CardHeader title="Rolled over">
        Left unused in earlier periods. It is spent first, in this order.
      </CardHeader>
      <Table label="Rolled over">
        <thead>
          <tr>
            <HeadCell>What</HeadCell>
            <HeadCell>Left</HeadCell>
            <HeadCell>Expires</HeadCell>
          </tr>
        </thead>
        <tbody>
          {amounts.map(({ id, capability, units, remaining, expiresAt }) => (
            <tr key={id}>
              <Cell>{capability.name}</Cell>
              <Cell className="tabular-nums">
                {formatAmount(capability, remaining)} of {formatAmount(capability, units)}
              </Cell>
              <Cell>
                <LocalTime at={expiresAt} timeZone={timeZone} />
              </Cell>
            </tr>
          ))}
        </tbody>
      </Table>
    </Card>
  );
}

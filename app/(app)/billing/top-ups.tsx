import { Badge } from "@/components/ui/badge";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { topUpsOf } from "@/lib/billing";
import { termsOnSale, termsToCharge } from "@/lib/billing/top-ups/terms";
import { type Catalog, formatAmount, formatMoney } from "@/lib/catalog";
import type { Entitlement, Entitlements } from "@/lib/entitlements";
import { priceOf, TopUpForm } from "./top-up-form";
import { isStopped, TopUpStatus } from "./top-up-status";

type Props = { orgId: string; catalog: Catalog; entitlements: Entitlements; mayManage: boolean };

/** A card for each meter that has a hard limit and a pack on sale, or has top-up on. */
export async function TopUps({ orgId, catalog, entitlements, mayManage }: Props) {
  const topUps = await topUpsOf(orgId);
  const held = new Map<string, Entitlement>(Object.entries(entitlements.capabilities));

  return Object.entries(catalog.capabilities).map(([key, meter]) => {
    const offers = termsOnSale(catalog).filter(({ capability }) => capability === key);
    const agreed = topUps.find(({ capability }) => capability === key);
    const topUp = agreed && { ...agreed, ...termsToCharge(agreed, catalog) };
    const isUseful = !held.get(key)?.soft && held.get(key)?.limit !== "unlimited";
    if (!topUp && !(isUseful && offers.length > 0)) return null;
    const title = meter.hidden ? "Automatic top-up" : `Automatic top-up: ${meter.name}`;
    const badge = topUp ? (isStopped(topUp) ? "Stopped" : "On") : "Off";
    return (
      <Card key={key} aria-label={title}>
        <CardHeader
          title={title}
          action={<Badge tone={badge === "On" ? "accent" : "neutral"}>{badge}</Badge>}
        >
          {topUp ? (
            <>
              When {formatAmount(meter, topUp.threshold)} or fewer are left, or a request is refused for
              needing more, your saved card is charged {priceOf(topUp, catalog)} for {topUp.name}. This month:{" "}
              {formatMoney(topUp.paid, topUp.currency)} of at most {formatMoney(topUp.cap, topUp.currency)}.{" "}
              {!isUseful && "Your plan has no hard limit on this, so nothing is bought."}
            </>
          ) : (
            `Buys a pack with your saved card when the balance is low, or too small for a request. Nothing is charged unless ${mayManage ? "you turn" : "an owner turns"} it on.`
          )}
        </CardHeader>
        <CardBody className="space-y-4 empty:pt-0">
          {topUp && <TopUpStatus topUp={topUp} />}
          {mayManage && (
            <TopUpForm values={{ orgId, capability: key }} {...{ catalog, meter, offers, topUp }} />
          )}
        </CardBody>
      </Card>
    );
  });
}

import Link from "next/link";
import { Field } from "@/components/forms/field";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { Badge } from "@/components/ui/badge";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { type BoughtTerms, overageCaps } from "@/lib/billing";
import {
  type Catalog,
  findCapability,
  formatMoney,
  formatRate,
  moneyText,
  type Tax,
  taxNote,
  withTaxNote,
} from "@/lib/catalog";
import type { Db } from "@/lib/clients/supabase";
import { capOverage, stopOverage } from "./actions";

type Props = { orgId: string; db: Db; catalog: Catalog; bought: BoughtTerms; tax?: Tax; mayManage: boolean };

/** A card for each meter that the org's plan sells past its allowance. */
export async function PayAsYouGo({
  orgId,
  db,
  catalog,
  bought: { overage, currency },
  tax,
  mayManage,
}: Props) {
  if (overage.size === 0) return null;
  const caps = await overageCaps(db, orgId);

  return [...overage].map(([key, rate]) => {
    const capability = findCapability(catalog, key);
    const cap = caps.get(key);
    // One that is on is shown even if its meter is hidden, so that it can be turned off.
    if (!capability || (capability.hidden && !cap)) return null;
    const title = `Pay as you go: ${capability.name}`;
    const values = { orgId, capability: key };
    return (
      <Card key={key} aria-label={title}>
        <CardHeader title={title} action={cap ? <Badge tone="accent">On</Badge> : <Badge>Off</Badge>}>
          Past your allowance and your packs, {formatRate(capability, rate, currency)},{" "}
          {tax && `${taxNote(tax)}, `}billed monthly.{" "}
          {cap ? (
            <>
              It stops at {withTaxNote(`${formatMoney(cap, currency)} a month`, tax)}.{" "}
              <Link href="/usage" className="underline">
                See the charge so far
              </Link>
              .
            </>
          ) : (
            `Nothing is charged unless ${mayManage ? "you turn" : "an owner turns"} it on.`
          )}
        </CardHeader>
        <CardBody className="max-w-sm space-y-3 empty:pt-0">
          {mayManage && (
            <Form key={cap} action={capOverage} values={values}>
              <Field
                name="cap"
                label={`Monthly cap in ${currency.toUpperCase()}${tax?.behavior === "exclusive" ? ", before tax" : ""}`}
                hint={cap && "A lower cap does not take back what this month has already cost."}
                inputMode="decimal"
                required
                maxLength={20}
                defaultValue={cap && moneyText(cap, currency, { padded: true })}
              />
              <Submit variant={cap ? "outline" : "primary"}>{cap ? "Change cap" : "Turn on"}</Submit>
            </Form>
          )}
          {mayManage && cap && (
            <Form action={stopOverage} values={values}>
              <Submit variant="outline">Turn off</Submit>
            </Form>
          )}
        </CardBody>
      </Card>
    );
  });
}

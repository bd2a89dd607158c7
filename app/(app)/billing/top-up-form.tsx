import { PortalButton } from "@/components/billing/portal-button";
import { Field, SelectField } from "@/components/forms/field";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import type { TopUp } from "@/lib/billing";
import { digestOf, type Terms } from "@/lib/billing/top-ups/terms";
import { type Capability, type Catalog, formatMoney, limitText, moneyText, withTaxNote } from "@/lib/catalog";
import { saveTopUp, turnOffTopUp } from "./top-up-actions";

export const priceOf = ({ price, currency, plus_tax }: Terms, { tax }: Catalog) =>
  withTaxNote(formatMoney(price, currency), tax && { behavior: plus_tax ? "exclusive" : "inclusive" });

type Props = {
  values: { orgId: string; capability: string };
  catalog: Catalog;
  meter: Capability;
  offers: Terms[];
  topUp?: TopUp;
};

export function TopUpForm({ values, catalog, meter, offers, topUp }: Props) {
  const label = (terms: Terms) => `${terms.name}, for ${priceOf(terms, catalog)}`;
  const others = offers.filter((each) => !topUp || label(each) !== label(topUp));
  return (
    <>
      <Form
        key={topUp && [label(topUp), topUp.threshold, topUp.cap].join()}
        action={saveTopUp}
        values={{ ...values, shown: digestOf(offers) }}
        className="max-w-sm"
      >
        <SelectField name="pack" label="Pack to buy">
          {topUp && <option value="">{label(topUp)}</option>}
          {others.map((terms) => (
            <option key={terms.pack} value={terms.pack}>
              {label(terms)}
            </option>
          ))}
        </SelectField>
        <Field
          name="threshold"
          label="When the balance falls to"
          hint="If it is that low already, a pack is bought at once."
          required
          maxLength={30}
          defaultValue={topUp && limitText(meter, topUp.threshold)}
        />
        <Field
          name="cap"
          label={`Most to spend a month, in ${catalog.currency.toUpperCase()}${catalog.tax ? " with tax" : ""}`}
          hint="For each calendar month, in UTC."
          inputMode="decimal"
          required
          maxLength={20}
          defaultValue={topUp && moneyText(topUp.cap, topUp.currency, { padded: true })}
        />
        <Submit variant={topUp ? "outline" : "primary"}>{topUp ? "Save top-up" : "Turn on top-up"}</Submit>
      </Form>
      <div className="flex flex-wrap gap-3">
        <PortalButton orgId={values.orgId}>{topUp?.card ? "Change card" : "Add or change card"}</PortalButton>
        {topUp && (
          <Form action={turnOffTopUp} values={values}>
            <Submit variant="outline">Turn off top-up</Submit>
          </Form>
        )}
      </div>
    </>
  );
}

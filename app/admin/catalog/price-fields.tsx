import { Field } from "@/components/forms/field";
import type { Price } from "@/lib/catalog";
import { priceText } from "@/lib/operator/catalog/form";

type Props = { price?: Price; currency: string; required?: boolean };

export function PriceFields({ price, currency, required = true }: Props) {
  const unit = currency.toUpperCase();
  return (
    <>
      <Field
        name="month"
        label="Monthly price"
        hint={`In ${unit}.`}
        inputMode="decimal"
        required={required}
        defaultValue={priceText(price?.month || undefined, currency)}
      />
      <Field
        name="year"
        label="Yearly price"
        hint={`In ${unit}. Leave it empty to sell only by the month.`}
        inputMode="decimal"
        defaultValue={priceText(price?.year, currency)}
      />
    </>
  );
}

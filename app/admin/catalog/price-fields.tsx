import { Field } from "@/components/forms/field";
import type { Price } from "@/lib/catalog";
import { priceText } from "@/lib/operator/catalog/form";

export function PriceFields({ price, currency }: { price?: Price; currency: string }) {
  const unit = currency.toUpperCase();
  return (
    <>
      <Field
        name="month"
        label="Monthly price"
        hint={`In ${unit}.`}
        inputMode="decimal"
        required
        defaultValue={priceText(price?.month, currency)}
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

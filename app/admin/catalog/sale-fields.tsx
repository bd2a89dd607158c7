import { Field, SelectField } from "@/components/forms/field";
import type { Plan } from "@/lib/catalog";
import { priceText } from "@/lib/operator/catalog/form";
import { PriceFields } from "./price-fields";

/** How a paid plan is sold. CSS hides the fields of the other ways, so none of them can be `required`. */
export function SaleFields({ plan, currency }: { plan?: Plan; currency: string }) {
  const sold = plan?.contact ? "contact" : plan?.price?.once ? "lifetime" : "subscription";
  return (
    <div className="group col-span-full grid grid-cols-subgrid items-start gap-4">
      <div className="col-span-full">
        <SelectField name="sold" label="Sold as" defaultValue={sold}>
          <option value="subscription">A subscription</option>
          <option value="lifetime">A lifetime plan, paid for once</option>
          <option value="contact">Contact us: listed, but not sold in Checkout</option>
        </SelectField>
      </div>
      <div className="col-span-full hidden group-has-[[value=contact]:checked]:block">
        <Field
          name="contact"
          label="Contact link"
          hint="Such as mailto:sales@example.com. The prices below may stay empty."
          maxLength={500}
          defaultValue={plan?.contact}
        />
      </div>
      <div className="contents group-has-[[value=lifetime]:checked]:hidden">
        <PriceFields price={plan?.price} currency={currency} required={false} />
      </div>
      <div className="hidden group-has-[[value=lifetime]:checked]:contents">
        <Field
          name="once"
          label="Lifetime price"
          hint={`In ${currency.toUpperCase()}. A buyer keeps these limits for good.`}
          inputMode="decimal"
          defaultValue={priceText(plan?.price?.once, currency)}
        />
      </div>
      <div className="hidden group-has-[[value=subscription]:checked]:contents">
        <Field name="trialDays" label="Trial days" inputMode="numeric" defaultValue={plan?.trial?.days} />
        <SelectField name="trialCard" label="A trial needs" defaultValue={String(plan?.trial?.card ?? true)}>
          <option value="true">A card</option>
          <option value="false">No card</option>
        </SelectField>
      </div>
    </div>
  );
}

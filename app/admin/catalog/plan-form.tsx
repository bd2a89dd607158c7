import type { ComponentProps } from "react";
import { Field, SelectField } from "@/components/forms/field";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { ButtonLink } from "@/components/ui/button";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import {
  type Capability,
  formatValue,
  isFree,
  type KeyedPlan,
  limitOf,
  limitText,
  type Meter,
  type Value,
} from "@/lib/catalog";
import { isPerSeat, isSoft, rolloverOf } from "@/lib/catalog/allowance";
import { hasLimit, hasUsage } from "@/lib/catalog/kinds";
import type { Published } from "@/lib/operator/catalog/history";
import { reviewPlan } from "./actions";
import { RestoreFields } from "./restore-fields";
import { SaleFields } from "./sale-fields";

const COLUMNS = "grid grid-cols-1 items-start gap-4 sm:grid-cols-2";

/** With no `plan`, the form adds one. */
export function PlanForm({
  published: { version, catalog },
  plan,
}: {
  published: Published;
  plan?: KeyedPlan;
}) {
  const values = { base: String(version), type: plan ? "plan" : "new-plan", ...(plan && { key: plan.key }) };
  return (
    <Form action={reviewPlan} values={values} className="max-w-3xl">
      <Card>
        <CardHeader title="On the pricing page" />
        <CardBody className={COLUMNS}>
          <Field name="name" label="Name" required maxLength={60} defaultValue={plan?.name} />
          <Field name="description" label="Description" maxLength={200} defaultValue={plan?.description} />
          {!(plan && isFree(plan)) && <SaleFields plan={plan} currency={catalog.currency} />}
          {!plan && (
            <Field
              name="key"
              label="Key"
              hint="For links and the API, such as team_plus. It cannot be changed."
              required
              maxLength={40}
            />
          )}
          <div className="col-span-full">
            <Checkbox name="recommended" defaultChecked={plan?.recommended}>
              Recommended, in place of any other plan
            </Checkbox>
          </div>
        </CardBody>
      </Card>
      <Card>
        <CardHeader title="What it includes">A limit is a number or "unlimited"; 0 means none.</CardHeader>
        <CardBody className={COLUMNS}>
          {Object.entries(catalog.capabilities).map(([key, capability]) => (
            <ValueField
              key={key}
              id={key}
              capability={capability}
              value={plan?.entitlements[key] ?? capability.default}
            />
          ))}
        </CardBody>
      </Card>
      <div className="flex gap-2">
        <Submit>Review</Submit>
        <ButtonLink href="/admin/catalog" variant="outline">
          Cancel
        </ButtonLink>
      </div>
      <RestoreFields form="plan" />
    </Form>
  );
}

function ValueField({ id, capability, value }: { id: string; capability: Capability; value: Value }) {
  const field = { name: `value.${id}`, label: capability.name };
  if (!hasLimit(capability.kind)) {
    return (
      <SelectField {...field} defaultValue={String(value)}>
        {(capability.kind === "tier" ? capability.tiers : [false, true]).map((option) => (
          <option key={String(option)} value={String(option)}>
            {formatValue(capability, option)}
          </option>
        ))}
      </SelectField>
    );
  }
  return (
    <div className="space-y-2">
      <Field {...field} required defaultValue={limitText(capability, limitOf(value))} />
      {hasUsage(capability.kind) && (
        <Checkbox name={`soft.${id}`} defaultChecked={isSoft(value)}>
          <span className="sr-only">{capability.name}: </span>Soft, so it warns and lets through
        </Checkbox>
      )}
      {capability.kind === "meter" && <AllowanceFields id={id} meter={capability} value={value} />}
    </div>
  );
}

function AllowanceFields({ id, meter, value }: { id: string; meter: Meter; value: Value }) {
  const rollover = rolloverOf(value);
  return (
    <>
      <Checkbox name={`perSeat.${id}`} defaultChecked={isPerSeat(value)}>
        <span className="sr-only">{meter.name}: </span>For each member
      </Checkbox>
      {meter.period !== "never" && (
        <fieldset aria-label={`${meter.name}: rollover`} className="grid grid-cols-2 items-start gap-2">
          <Field
            name={`periods.${id}`}
            label={`Roll over for (${meter.period}s)`}
            placeholder="No rollover"
            inputMode="numeric"
            defaultValue={rollover?.periods}
          />
          <Field
            name={`max.${id}`}
            label="Up to, for an org"
            placeholder="No cap"
            defaultValue={rollover?.max && limitText(meter, rollover.max)}
          />
        </fieldset>
      )}
    </>
  );
}

function Checkbox({ children, ...props }: ComponentProps<"input">) {
  return (
    <label className="flex items-center gap-2 text-sm text-subtle">
      <input type="checkbox" className="size-4 accent-accent" {...props} />
      <span>{children}</span>
    </label>
  );
}

"use client";

import { useState } from "react";
import { Field, SelectField } from "@/components/forms/field";
import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import { Button } from "@/components/ui/button";
import { type Capability, type Catalog, limitHint, sortedPlans } from "@/lib/catalog";
import { isPerSeat } from "@/lib/catalog/allowance";
import { canBeHeld, VARIANT_KEYS } from "@/lib/operator/experiments/design";
import { beginExperiment } from "../actions";
import { KINDS } from "../wording";

export function ExperimentForm({ catalog }: { catalog: Catalog }) {
  const [kind, setKind] = useState("limit");
  const [capability, setCapability] = useState(Object.keys(catalog.capabilities)[0] ?? "");
  const [count, setCount] = useState(2);
  const { label, hint } = settingField(catalog, kind, capability);

  return (
    <Form action={beginExperiment}>
      <div className="grid items-start gap-4 sm:grid-cols-2">
        <Field name="key" label="Key" required maxLength={40} placeholder="more_projects" />
        <SelectField name="plan" label="For orgs on">
          {options(
            sortedPlans(catalog)
              .filter(canBeHeld)
              .map(({ key, name }) => [key, name]),
          )}
        </SelectField>
        <SelectField
          name="kind"
          label="What varies"
          value={kind}
          onChange={({ target }) => setKind(target.value)}
        >
          {options(Object.entries(KINDS))}
        </SelectField>
        {kind !== "plans" && (
          <SelectField
            name="capability"
            label="Capability"
            value={capability}
            onChange={({ target }) => setCapability(target.value)}
          >
            {options(Object.entries(catalog.capabilities).map(([key, { name }]) => [key, name]))}
          </SelectField>
        )}
      </div>
      <Field name="reason" label="What you want to learn" required maxLength={500} />
      {VARIANT_KEYS.slice(0, count).map((key, index) => (
        <fieldset
          key={key}
          className="grid grid-cols-[5rem_minmax(0,1fr)] items-start gap-4 rounded-lg border px-4 pt-2 pb-4"
        >
          <legend className="px-1 font-medium text-sm">
            {index === 0 ? "Control" : `Variant ${key.toUpperCase()}`}
          </legend>
          <Field
            name={`variants.${index}.weight`}
            label="Weight"
            type="number"
            min={1}
            max={100}
            defaultValue={50}
            required
          />
          {index === 0 ? (
            <p className="self-center text-sm text-subtle">
              Gets what the catalog says. Orgs are shared out by weight.
            </p>
          ) : (
            <Field name={`variants.${index}.setting`} label={label} hint={hint} required maxLength={200} />
          )}
        </fieldset>
      ))}
      <div className="flex flex-wrap gap-2">
        <Submit>Start experiment</Submit>
        <Button
          variant="outline"
          disabled={count === VARIANT_KEYS.length}
          onClick={() => setCount(count + 1)}
        >
          Add a variant
        </Button>
        <Button variant="ghost" disabled={count === 2} onClick={() => setCount(count - 1)}>
          Remove the last
        </Button>
      </div>
    </Form>
  );
}

const options = (pairs: [string, string][]) =>
  pairs.map(([value, label]) => (
    <option key={value} value={value}>
      {label}
    </option>
  ));

function settingField(catalog: Catalog, kind: string, key: string) {
  const capability = catalog.capabilities[key];
  if (kind === "plans" || !capability) {
    const paid = sortedPlans(catalog).flatMap((plan) => (plan.price ? plan.key : []));
    return { label: "Plans", hint: `Some of: ${paid.join(", ")}` };
  }
  if (kind === "prompt") return { label: "Prompt", hint: `Now: ${capability.prompt}` };
  const perSeat = sortedPlans(catalog).filter(({ entitlements }) => isPerSeat(entitlements[key] ?? 0));
  const note =
    perSeat.length > 0 ? ` On ${perSeat.map(({ name }) => name).join(" and ")}, it is for each member.` : "";
  return { label: "Value", hint: valueHint(capability) + note };
}

function valueHint(capability: Capability): string {
  switch (capability.kind) {
    case "gate":
      return "true or false";
    case "tier":
      return `One of: ${capability.tiers.join(", ")}`;
    case "count":
    case "meter":
      return `Enter ${limitHint(capability)}. Add "soft" for a soft limit.`;
    case "rate":
    case "per_request":
      return `Enter ${limitHint(capability)}.`;
  }
}

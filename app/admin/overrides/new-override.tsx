"use client";

import { type ComponentProps, useState } from "react";
import { ReasonField } from "@/components/admin/reason-field";
import { Field, SelectField } from "@/components/forms/field";
import { FormDialog } from "@/components/forms/form-dialog";
import { Button } from "@/components/ui/button";
import { type Capability, type Catalog, formatTier, limitHint } from "@/lib/catalog";
import { hasLimit, hasUsage } from "@/lib/catalog/kinds";
import { addOverride } from "./actions";

type Capabilities = Pick<Catalog, "capabilities">;

export function NewOverride({ orgId, capabilities }: Capabilities & { orgId: string }) {
  return (
    <FormDialog
      trigger={<Button size="sm">Add override or promotion</Button>}
      title="Add an override or a promotion"
      description="It applies at once, and does not change what the org pays."
      action={addOverride}
      values={{ orgId }}
      submit="Add"
    >
      <Fields capabilities={capabilities} />
    </FormDialog>
  );
}

/** Inside the dialog, so that “No end” is chosen afresh each time that it opens. */
function Fields({ capabilities }: Capabilities) {
  const [key, setKey] = useState(Object.keys(capabilities)[0] ?? "");
  const [noEnd, setNoEnd] = useState(false);
  const capability = capabilities[key];

  return (
    <>
      <SelectField name="source" label="Kind">
        <option value="override">Override: replaces the value, up or down</option>
        <option value="promotion">Promotion: only ever raises it</option>
      </SelectField>
      <SelectField
        name="capability"
        label="Capability"
        value={key}
        onChange={({ target }) => setKey(target.value)}
      >
        {Object.entries(capabilities).map(([each, { name }]) => (
          <option key={each} value={each}>
            {name}
          </option>
        ))}
      </SelectField>
      {capability && <ValueField key={key} capability={capability} />}
      <Field type="date" name="until" label="Ends on (00:00 UTC)" required disabled={noEnd} />
      <Checkbox name="noEnd" checked={noEnd} onChange={({ target }) => setNoEnd(target.checked)}>
        No end
      </Checkbox>
      <ReasonField />
    </>
  );
}

function ValueField({ capability }: { capability: Capability }) {
  if (!hasLimit(capability.kind)) {
    const choices =
      capability.kind === "tier"
        ? capability.tiers.map((tier) => [tier, formatTier(tier)])
        : Object.entries({ true: "Included", false: "Not included" });
    return (
      <SelectField name="value" label="Value">
        {choices.map(([value, label]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </SelectField>
    );
  }
  return (
    <>
      <Field name="value" label="Value" hint={`Enter ${limitHint(capability)}.`} required />
      {hasUsage(capability.kind) && (
        <Checkbox name="soft">
          Soft: warn and let through. Otherwise an override is hard, even on a soft plan.
        </Checkbox>
      )}
    </>
  );
}

function Checkbox({ children, ...props }: ComponentProps<"input">) {
  return (
    <label className="flex items-start gap-2 text-sm">
      <input type="checkbox" className="mt-0.5 size-4 shrink-0 accent-accent" {...props} />
      {children}
    </label>
  );
}

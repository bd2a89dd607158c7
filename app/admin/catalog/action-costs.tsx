import { Field } from "@/components/forms/field";
import { FormDialog } from "@/components/forms/form-dialog";
import { Button } from "@/components/ui/button";
import { type Cost, limitText, type Meter } from "@/lib/catalog";
import { actionName, describeCost } from "@/lib/catalog/sales-copy";
import { COSTS_APPLY_AT_ONCE } from "@/lib/operator/catalog/costs";
import type { Published } from "@/lib/operator/catalog/history";
import { reviewCost } from "./actions";
import { Listing } from "./listing";
import { RestoreFields } from "./restore-fields";

/** What each action of each meter costs, with a dialog to change it. */
export function ActionCosts({ version, catalog }: Pick<Published, "version" | "catalog">) {
  const items = Object.entries(catalog.capabilities).flatMap(([key, meter]) => {
    if (meter.kind !== "meter") return [];
    return Object.entries(meter.costs ?? {}).map(([action, cost]) => ({
      key: `${key}.${action}`,
      name: actionName(action),
      detail: describeCost(meter, cost),
      actions: (
        <FormDialog
          trigger={
            <Button variant="outline" size="sm">
              Edit
            </Button>
          }
          action={reviewCost}
          values={{ base: String(version), key, actionKey: action }}
          title={actionName(action)}
          description={COSTS_APPLY_AT_ONCE}
          submit="Review"
        >
          <CostFields meter={meter} cost={cost} />
          <RestoreFields form={`cost.${key}.${action}`} />
        </FormDialog>
      ),
    }));
  });
  return (
    <Listing title="Costs" note="Actions are code: add or remove them in your pricing file." items={items} />
  );
}

function CostFields({ meter, cost }: { meter: Meter; cost: Cost }) {
  if (typeof cost === "number")
    return (
      <Field name="units" label={`${meter.name} each time`} required defaultValue={limitText(meter, cost)} />
    );
  const field = (name: keyof typeof cost) => ({
    name,
    inputMode: "numeric" as const,
    defaultValue: cost[name],
  });
  return (
    <>
      <Field {...field("per")} label="For this many tokens" required />
      <Field {...field("input")} label={`${meter.name} for input`} required />
      <Field
        {...field("cachedInput")}
        label={`${meter.name} for cached input`}
        hint="Leave it empty to charge it as input."
      />
      <Field {...field("output")} label={`${meter.name} for output`} required />
    </>
  );
}

import { Form } from "@/components/forms/form";
import { Submit } from "@/components/forms/submit";
import type { ButtonProps } from "@/components/ui/button";
import type { Interval, KeyedPlan } from "@/lib/catalog";
import { checkOut } from "./actions";

type Props = {
  orgId: string;
  plan: KeyedPlan;
  interval: Interval;
  trial: boolean;
  code?: string;
  variant: ButtonProps["variant"];
};

export function BuyButton({ orgId, plan, interval, trial, code, variant }: Props) {
  const label = `${plan.price?.once ? "Buy" : "Upgrade to"} ${plan.name}`;
  return (
    <Form action={checkOut} values={{ orgId, plan: plan.key, interval, ...(code && { code }) }}>
      <Submit variant={variant}>{trial && plan.trial ? `Start ${plan.trial.days}-day trial` : label}</Submit>
    </Form>
  );
}

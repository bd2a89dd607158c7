import type { Catalog } from "@/lib/catalog";

/** The catalog as a pricing file has it. A lifetime price loses the `month: 0` that parsing gave it. */
export function asWritten(catalog: Catalog) {
  const plans = Object.entries(catalog.plans).map(([key, plan]) => [
    key,
    plan.price?.once ? { ...plan, price: { once: plan.price.once } } : plan,
  ]);
  return { ...catalog, plans: Object.fromEntries(plans) };
}

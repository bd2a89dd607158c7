import { Button } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { MAX_ADDON_QUANTITY, type Subscription, uselessAddons } from "@/lib/billing";
import { type Addon, type Catalog, formatAmount, formatMoney, withTaxNote } from "@/lib/catalog";
import { ChangeForm } from "./change-form";

type Props = { orgId: string; catalog: Catalog; subscription: Subscription | null; mayManage: boolean };

export async function Addons({ orgId, catalog, subscription, mayManage }: Props) {
  const held = new Map(Object.entries(subscription?.addons ?? {}));
  const interval = subscription?.billing_interval ?? "month";
  // An add-on that the org has is listed even if it is off sale, so that it can be removed.
  const isShown = (key: string) => !catalog.capabilities[key]?.hidden;
  const offered = Object.entries(catalog.addons).filter(([, { adds }]) => Object.keys(adds).some(isShown));
  const keys = [...new Set([...offered.map(([key]) => key), ...held.keys()])];
  const tax = subscription ? subscription.tax : catalog.tax;
  if (keys.length === 0) return null;
  const useless = subscription ? await uselessAddons(subscription, catalog) : [];

  function terms({ price, adds }: Addon) {
    const amount = price[interval];
    if (amount === undefined) return `Not sold by the ${interval}.`;
    const added = Object.entries(adds).flatMap(([key, units]) => {
      const capability = catalog.capabilities[key];
      return capability && isShown(key) ? `${capability.name} +${formatAmount(capability, units)}` : [];
    });
    const each = withTaxNote(`${formatMoney(amount, catalog.currency)} / ${interval} each`, tax);
    return `${[...added, `for ${each}`].join(", ")}.`;
  }

  return (
    <Card id="addons" aria-label="Add-ons">
      <CardHeader title="Add-ons">
        {subscription
          ? "More applies once paid. Fewer applies at the period's end."
          : "They come on top of a subscription."}
      </CardHeader>
      <ul className="mt-4 text-sm">
        {keys.map((key) => {
          const addon = catalog.addons[key];
          const name = addon?.name ?? key;
          const quantity = held.get(key) ?? 0;
          const isUseless = useless.includes(key);
          const offer = isUseless ? "Not needed: your plan has no limit here." : addon && terms(addon);
          return (
            <li key={key} className="flex flex-wrap items-center justify-between gap-3 border-t px-5 py-3">
              <div>
                <p className="font-medium">{name}</p>
                <p className="text-subtle">
                  {offer ?? "No longer sold."} {quantity > 0 && `You have ${quantity}.`}
                </p>
              </div>
              {subscription && mayManage && (quantity > 0 || !isUseless) && (
                <ChangeForm values={{ org: orgId, addon: key }} className="flex gap-2">
                  <input
                    key={quantity}
                    type="number"
                    name="quantity"
                    aria-label={`${name}: quantity`}
                    required
                    min={0}
                    max={isUseless ? quantity : MAX_ADDON_QUANTITY}
                    defaultValue={quantity}
                    className="h-9 w-20 rounded-lg border border-input bg-surface px-3 text-base shadow-xs sm:text-sm"
                  />
                  <Button type="submit" variant="outline" aria-label={`Change ${name}`}>
                    Change
                  </Button>
                </ChangeForm>
              )}
            </li>
          );
        })}
      </ul>
    </Card>
  );
}

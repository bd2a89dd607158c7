import { compareRollover, seatsCounted } from "./allowance";
import { formatMoney } from "./format";
import {
  findPlan,
  isFree,
  isSubscribable,
  type KeyedPlan,
  monthlyCost,
  type Need,
  planValue,
  rankOf,
  satisfies,
  sellsPack,
  sortedPlans,
} from "./plans";
import type { Addon, Catalog, Tax, Value } from "./schema";
import { isFromSuspension } from "./suspension";
import { withTaxNote } from "./tax";

/** An org's plan and team size, and what it has of the capability that it needs more of. */
export type Holding = {
  plan: string;
  members: number;
  value: Value;
  soft: boolean;
  source: string;
  fromAddons: number;
};

/** What an org can buy to meet a need. `pack` is whether a pack would help. */
export type Upgrades = { plan?: KeyedPlan; addon?: Addon; pack: boolean };

/**
 * Returns what an org can buy to meet a need: a plan, an add-on, a pack, or none of them if nothing would help.
 * The plan is the cheapest subscription that meets the need, or else a lifetime or a contact plan that does. It is
 * never the org's own or a downgrade.
 * The API, the pages and the mails all take their offers from here.
 */
export function upgradesFor(catalog: Catalog, key: string, need: Need, holding: Holding): Upgrades {
  const { members, value, soft, source, fromAddons } = holding;
  const capability = catalog.capabilities[key];
  if (!capability || isFromSuspension(holding) || satisfies(capability, value, need)) return { pack: false };
  const pack = !soft && sellsPack(catalog, key);
  // An override would replace whatever a plan or an add-on gives.
  if (source === "override") return { pack };

  const own = findPlan(catalog, holding.plan);
  const cost = (plan?: KeyedPlan) => monthlyCost(plan, members) ?? 0;
  const isDowngrade = (plan: KeyedPlan) =>
    own && cost(plan) < cost(own) && givesLess(catalog, plan, own, members);
  // Add-ons carry over to another plan.
  const needOfPlan = typeof need === "number" ? need - fromAddons : need;
  const enough = sortedPlans(catalog)
    .filter((each) => !isFree(each) && each.key !== holding.plan && !isDowngrade(each))
    .filter((each) =>
      satisfies(capability, planValue(catalog, each.key, key), needOfPlan, seatsOn(catalog, each, members)),
    );
  const plan = enough.filter(isSubscribable).sort((a, b) => cost(a) - cost(b))[0] ?? enough[0];

  // An add-on comes on top of a subscription.
  const addon = own?.price?.month ? cheapestAddon(catalog, key, Number(need) - Number(value)) : undefined;
  return { plan, addon, pack };
}

const seatsOn = (catalog: Catalog, plan: KeyedPlan, members: number) =>
  seatsCounted(members, planValue(catalog, plan.key, "seats"));

function givesLess(catalog: Catalog, plan: KeyedPlan, than: KeyedPlan, members: number) {
  return Object.entries(catalog.capabilities).some(([key, capability]) => {
    const [offered, held] = [planValue(catalog, plan.key, key), planValue(catalog, than.key, key)];
    return (
      rankOf(capability, offered, seatsOn(catalog, plan, members)) <
        rankOf(capability, held, seatsOn(catalog, than, members)) || compareRollover(offered, held) < 0
    );
  });
}

function cheapestAddon({ addons }: Catalog, key: string, missing: number) {
  const cost = ({ price, adds }: Addon) => price.month * Math.ceil(missing / (adds[key] ?? 0));
  return Object.values(addons)
    .filter(({ adds }) => Object.hasOwn(adds, key))
    .sort((a, b) => cost(a) - cost(b))[0];
}

/**
 * Formats a plan's or an add-on's price: "$49 / month", "$10 / member / month", "$199 once" or "a custom price".
 * With the catalog's `tax`, it says whether tax is included.
 */
export function formatMonthlyPrice(
  { price, perSeat, contact }: Pick<KeyedPlan, "price" | "perSeat" | "contact">,
  currency: string,
  tax?: Tax,
) {
  if (contact) return "a custom price";
  const amount = formatMoney(price?.once ?? price?.month ?? 0, currency);
  const period = price?.once ? "once" : `/ ${perSeat ? "member / " : ""}month`;
  return withTaxNote(`${amount} ${period}`, price && tax);
}

/** Returns a sentence for each offer, for a refusal or a mail. With `personal`, the reader is the one who pays. */
export function describeUpgrades(
  { plan, addon, pack }: Upgrades,
  currency: string,
  tax?: Tax,
  personal = false,
): string[] {
  const payer = personal ? "You" : "An owner";
  return [
    plan && `${plan.name} has enough, for ${formatMonthlyPrice(plan, currency, tax)}.`,
    addon &&
      `${payer} can add "${addon.name}" on the billing page, for ${withTaxNote(`${formatMonthlyPrice(addon, currency)} each`, tax)}.`,
    pack && `${payer} can buy a pack on the billing page.`,
  ].filter((sentence) => typeof sentence === "string");
}

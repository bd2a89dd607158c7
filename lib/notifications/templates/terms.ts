import { formatMoney, withTaxNote } from "@/lib/catalog";
import { termsChanged, termsKept } from "@/lib/runtime/events";
import { template } from "./template";

export const TERMS_TEMPLATES = [
  template(termsChanged, (event, { name, value, date, isHidden }) => {
    const { name: product, perUnit, appliesAt, price } = event;
    const changes = event.changes.filter(({ capability }) => !isHidden(capability));
    if (changes.length === 0 && event.changes.length > 0 && price?.before === price?.after) return undefined;
    const each = perUnit ? " each" : "";
    const cost = (amount: number) =>
      price ? `${formatMoney(amount, price.currency)} a ${price.interval}${each}` : "";
    return {
      title: `Your ${product} terms change on ${date(appliesAt)}`,
      body: [
        ...changes.map(({ capability: key, before, after, own }) => {
          const meanwhile = own
            ? `you keep ${value(key, own.value)} until ${date(own.until)}. After that, `
            : "";
          return `${name(key)}: ${meanwhile}${value(key, after)}${each}, instead of ${value(key, before)}.`;
        }),
        event.changes.length === 0 && "Your limits and features stay the same.",
        price &&
          (price.before === price.after
            ? "The price stays the same."
            : `From ${date(price.from)} the price is ${withTaxNote(cost(price.after), price.tax)}, instead of ${cost(price.before)}.`),
        "Nothing is charged for the change itself, and nothing is deleted.",
      ]
        .filter(Boolean)
        .join(" "),
      action: "Manage billing",
      path: "/billing",
    };
  }),
  template(termsKept, ({ name, wasDueAt }, { date }) => ({
    title: `Your ${name} terms stay as they are`,
    body: `We have called off the change that we announced for ${date(wasDueAt)}. You keep your price and your limits, and need to do nothing.`,
    action: "Manage billing",
    path: "/billing",
  })),
];

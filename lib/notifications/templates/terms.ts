import { formatMoney } from "@/lib/catalog";
import { termsChanged, termsKept } from "@/lib/runtime/events";
import { template } from "./template";

export const TERMS_TEMPLATES = [
  template(termsChanged, ({ name: product, perUnit, appliesAt, changes, price }, { name, value, date }) => {
    const each = perUnit ? " each" : "";
    const cost = (amount: number) =>
      price && `${formatMoney(amount, price.currency)} a ${price.interval}${each}`;
    return {
      title: `Your ${product} terms change on ${date(appliesAt)}`,
      body: [
        ...changes.map(({ capability: key, before, after, own }) => {
          const meanwhile = own
            ? `you keep ${value(key, own.value)} until ${date(own.until)}. After that, `
            : "";
          return `${name(key)}: ${meanwhile}${value(key, after)}${each}, instead of ${value(key, before)}.`;
        }),
        changes.length === 0 && "Your limits and features stay the same.",
        price &&
          (price.before === price.after
            ? "The price stays the same."
            : `From ${date(price.from)} the list price is ${cost(price.after)}, instead of ${cost(price.before)}.`),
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

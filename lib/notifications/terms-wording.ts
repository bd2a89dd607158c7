import { formatMoney } from "@/lib/catalog";
import { termsChanged } from "@/lib/clients/events";
import { on } from "./words";

export const TERMS_WORDINGS = [
  on(termsChanged, ({ name: product, perUnit, appliesAt, changes, price }, { name, value, date }) => {
    const each = perUnit ? " each" : "";
    const cost = (amount: number) =>
      price && `${formatMoney(amount, price.currency)} a ${price.interval}${each}`;
    return {
      title: `Your ${product} terms change on ${date(appliesAt)}`,
      body: [
        ...changes.map(
          ({ capability: key, before, after }) =>
            `${name(key)}: ${value(key, after)}${each}, instead of ${value(key, before)}.`,
        ),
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
];

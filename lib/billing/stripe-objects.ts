import type Stripe from "stripe";

// Reading the ids and times of Stripe's objects. Times are seconds since the epoch.

export const idOf = (object: string | { id: string }) => (typeof object === "string" ? object : object.id);

export const iso = (second: number | null) =>
  second === null ? null : new Date(second * 1000).toISOString();

export function earliest(times: (number | null | undefined)[]): number | null {
  const known = times.filter((time) => typeof time === "number");
  return known.length > 0 ? Math.min(...known) : null;
}

export const invoicesOf = <T extends Stripe.Invoice>({ id }: Stripe.Subscription, all: T[]) =>
  all.filter(({ parent }) => idOf(parent?.subscription_details?.subscription ?? "") === id);

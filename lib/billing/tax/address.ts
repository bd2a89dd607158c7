import { hasCode } from "@/lib/clients/stripe";
import { conflict } from "@/lib/http/problem";

/** Whether Stripe refused a call because it cannot tell where the customer is. */
export const lacksAddress = (error: unknown) => hasCode(error, "customer_tax_location_invalid");

export const needsAddress = () =>
  conflict("We need your billing address to work out tax. Add it under Manage billing, and try again.");

/** For `.catch()` on a Stripe call that works out tax. */
export function explainMissingAddress(error: unknown): never {
  throw lacksAddress(error) ? needsAddress() : error;
}

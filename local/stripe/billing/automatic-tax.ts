import { invalid } from "../api/errors";
import type { Account } from "../store/account";

// The account has no tax registrations, so automatic tax is always zero. The customer still needs an address.

export function hasTaxLocation(account: Account, customer: string): boolean {
  const { address } = account.customers.get(customer);
  return Boolean(address?.country && (address.country !== "US" || address.postal_code));
}

export const noTaxLocation = () =>
  invalid(
    "The customer's location isn't recognized. Set a valid customer address to calculate tax automatically.",
    undefined,
    "customer_tax_location_invalid",
  );

export function requireTaxLocation(account: Account, customer: string, tax?: { enabled: boolean }): void {
  if (tax?.enabled && !hasTaxLocation(account, customer)) throw noTaxLocation();
}

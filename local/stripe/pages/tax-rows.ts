import type { Line } from "../objects";
import type { Account } from "../store/account";
import { money } from "./format";
import { row } from "./layout";

/** A row for each tax, such as "VAT (19%)" or "VAT (19%, included)". */
export const taxRows = (account: Account, taxes: Line["taxes"], currency: string) =>
  taxes.map(({ amount, tax_rate_details, taxability_reason }) => {
    const { display_name, inclusive, percentage } = account.taxRates.get(tax_rate_details.tax_rate);
    const note =
      taxability_reason === "reverse_charge"
        ? "reverse charge"
        : `${percentage}%${inclusive ? ", included" : ""}`;
    return row(`${display_name} (${note})`, money(amount, currency));
  });

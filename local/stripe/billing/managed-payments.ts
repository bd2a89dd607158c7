import { invalid } from "../api/errors";
import type { CheckoutLine } from "../objects";
import { settingsOf } from "../settings";
import type { Account } from "../store/account";

type Params = { managed_payments?: { enabled?: boolean } };

const OPT_OUT = "To turn it off for this session, pass managed_payments[enabled]=false.";

/** Whether Stripe is the merchant of record for a session. If so, throws for a product with no tax code. */
export function checkManagedPayments(account: Account, params: Params, lines: CheckoutLine[]) {
  const enabled = params.managed_payments?.enabled ?? settingsOf(account).managedPayments;
  if (!enabled) return { enabled };
  const index = lines.findIndex(({ price }) => !account.products.get(price.product).tax_code);
  if (index !== -1)
    throw invalid(`Managed Payments needs a tax code on each product. ${OPT_OUT}`, `line_items[${index}]`);
  return { enabled };
}

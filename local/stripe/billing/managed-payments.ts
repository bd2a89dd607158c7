import { invalid } from "../api/errors";
import type { CheckoutLine } from "../objects";
import { settingsOf } from "../settings";
import type { Account } from "../store/account";

type Params = { managed_payments?: { enabled?: boolean }; automatic_tax?: object; invoice_creation?: object };

const OPT_OUT = "To turn it off for this session, pass managed_payments[enabled]=false.";

/** Whether Stripe is the merchant of record for a session. If so, throws for a product with no tax code. */
export function checkManagedPayments(account: Account, params: Params, lines: CheckoutLine[]) {
  const enabled = params.managed_payments?.enabled ?? settingsOf(account).managedPayments;
  if (!enabled) return { enabled };
  const forbidden = (["automatic_tax", "invoice_creation"] as const).find((param) => params[param]);
  if (forbidden) throw invalid(`Managed Payments does not take ${forbidden}. ${OPT_OUT}`, forbidden);
  const index = lines.findIndex(({ price }) => !account.products.get(price.product).tax_code);
  if (index !== -1)
    throw invalid(`Managed Payments needs a tax code on each product. ${OPT_OUT}`, `line_items[${index}]`);
  return { enabled };
}

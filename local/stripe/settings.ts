import { z } from "zod";
import { between, bool, optionalFields } from "./api/params";
import type { Account } from "./store/account";

// What differs between Stripe accounts, and what Stripe's documentation leaves open.

export const settingsForm = optionalFields({
  managedPayments: bool,
  meterLagSeconds: between(0, 86_400),
  upgradeBillsUsage: bool,
  phasesTakeArchivedPrices: z.enum(["never", "current", "always"]),
  portalReplacesSubscriptionCard: bool,
  invoiceNowNeedsProrate: bool,
  stripeTax: z.enum(["registered", "unregistered", "pending"]),
  hasTermsUrl: bool,
  noAddressTurnsTaxOff: bool,
  onceCouponCoversProration: bool,
  trialSpendsOnceCoupon: bool,
});

export type Settings = Required<z.infer<typeof settingsForm>>;

const DEFAULTS: Settings = {
  managedPayments: true,
  meterLagSeconds: 0,
  upgradeBillsUsage: false,
  phasesTakeArchivedPrices: "current",
  portalReplacesSubscriptionCard: true,
  invoiceNowNeedsProrate: false,
  stripeTax: "registered",
  hasTermsUrl: false,
  noAddressTurnsTaxOff: true,
  onceCouponCoversProration: true,
  trialSpendsOnceCoupon: false,
};

const ID = "account";

export const settingsOf = (account: Account): Settings => ({
  ...DEFAULTS,
  ...account.settings.peek(ID)?.changed,
});

export function changeSettings(account: Account, change: Partial<Settings>): void {
  account.settings.add({ id: ID, changed: { ...account.settings.peek(ID)?.changed, ...change } });
}

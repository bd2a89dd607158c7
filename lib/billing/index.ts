export { uselessAddons } from "./changes/addons";
export { confirmChange, undoChange } from "./changes/confirm";
export { UndoFirst } from "./changes/decide";
export type { Impact } from "./changes/impact";
export {
  type LineItems,
  /** @deprecated Use `LineItems`. */
  type LineItems as Basket,
  totalOf,
} from "./changes/lines";
export { type Quote, quoteChange } from "./changes/quote";
export { readImpact } from "./changes/read-impact";
export { readOverageImpact } from "./changes/read-overage";
export { type ChangeRequest, changeRequest, MAX_ADDON_QUANTITY } from "./changes/request";
export { unpaidUpgrade } from "./changes/unpaid";
export { startCheckout } from "./checkout";
export { trialAvailable } from "./customer";
export { INVOICES_SHOWN, recentInvoices } from "./invoices";
export { type LifetimePlan, lifetimePlans } from "./lifetime/held";
export { overageCaps, setOverage } from "./overage/opt-in";
export { startPackCheckout } from "./packs/checkout";
export { type HeldPack, latestPacks, livePacks, PACKS_SHOWN, packBoughtIn } from "./packs/list";
export { openPortal } from "./portal";
export {
  type BoughtTerms,
  boughtTerms,
  currentSubscription,
  hasLapsed,
  type Subscription,
  teamSize,
} from "./subscription";
export { syncOrg } from "./sync";
export { setTopUp, stopTopUp, type TopUp, topUpsOf } from "./top-ups/settings";

import { stripe } from "@/lib/clients/stripe";
import { db, MAX_ROWS, rows } from "@/lib/clients/supabase";
import { latestPublished } from "@/lib/operator/catalog/history";
import { type Finding, fault, findingsOrOk, listNames, ok, warning } from "./finding";

/** Stripe takes `automatic_tax` from an account that has no registration, and then collects nothing. */
export async function checkTax(): Promise<Finding[]> {
  const tax = (await latestPublished())?.catalog.tax;
  if (!tax) return [ok("The published pricing has no `tax`, so none is collected.")];
  const [settings, registrations, untaxed] = await Promise.all([
    stripe().tax.settings.retrieve(),
    stripe().tax.registrations.list({ status: "active", limit: 100 }),
    rows(
      db()
        .from("subscriptions")
        .select("org_id")
        .is("tax_behavior", null)
        .is("cancel_at", null)
        .limit(MAX_ROWS),
    ),
  ]);
  const missing = settings.status_details.pending?.missing_fields ?? [];
  const countries = [...new Set(registrations.data.map(({ country }) => country))];
  return findingsOrOk(`Stripe Tax is active, with registrations in ${listNames(countries)}.`, [
    settings.status !== "active" &&
      fault(
        `Stripe Tax is not set up: it lacks ${listNames(missing)}.`,
        "Fill that in under Tax > Settings.",
      ),
    countries.length === 0 &&
      fault(
        "Stripe Tax has no active registration, so it collects nothing.",
        "Add yours under Tax > Registrations.",
      ),
    !(tax.code ?? settings.defaults.tax_code) &&
      fault(
        "Neither the pricing nor the Stripe account has a tax code.",
        "Set `tax.code` in pricing.config.ts.",
      ),
    untaxed.length > 0 &&
      warning(
        `Subscriptions that are not taxed: ${untaxed.length}${untaxed.length === MAX_ROWS ? " or more" : ""}.`,
        "Preview their switch-over with `npm run tax`.",
      ),
  ]);
}

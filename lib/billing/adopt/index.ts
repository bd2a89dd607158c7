import type Stripe from "stripe";
import { type By, DatabaseError, db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { ProblemError } from "@/lib/http/problem";
import { pacedBy, type Wait } from "../pace";
import { readCustomerPage, readPrices } from "../read";
import { billingState } from "../state";
import { SYNC_REQUESTS, syncCustomer } from "../sync";
import { UnmappedError } from "../timeline";
import { checkEligibility, type Eligibility, liveSubscriptions, type MappedTerms } from "./eligibility";
import type { Mapping } from "./mapping";
import { createAccount, existingAccounts } from "./people";
import { checkMapping, recordPrices } from "./prices";

export { parseMapping } from "./mapping";

type Options = { by: By; dryRun?: boolean; wait?: Wait };

/**
 * What happened to a customer, or would in a dry run. `linked` means that it already has an org, from an earlier run
 * or from Checkout.
 */
type Outcome =
  | { outcome: "linked" | "not_subscribed" }
  | { outcome: "skipped"; reason: string }
  | { outcome: "adopted"; owner: string; newAccounts: string[]; holds: string; notes: string[] };
export type Adoption = Outcome & { customer: string };

/**
 * Creates an org for each existing subscriber of the Stripe account, and yields the outcome for every customer.
 * Throws a MappingError for a bad mapping, and an Error if nothing is on sale.
 *
 * It charges nobody, and each org is created in one transaction, so it is safe to stop and run again.
 */
export async function* adoptSubscribers(
  mapping: Mapping,
  { by, dryRun = false, wait }: Options,
): AsyncGenerator<Adoption> {
  const paced = pacedBy(wait);
  const catalog = await currentCatalog();
  if ((await rows(db().from("offers").select("key").limit(1))).length === 0)
    throw new Error("Nothing is on sale yet. Run `npm run pricing -- push` first.");
  const mapped = await checkMapping(mapping, catalog, paced);
  if (!dryRun) await recordPrices(mapped, by);

  for (let cursor: string | undefined, more = true; more; ) {
    const page = await paced(1, () => readCustomerPage(cursor));
    [cursor, more] = [page.data.at(-1)?.id, page.has_more];
    const known = await readPrices(page.data.flatMap(liveSubscriptions));
    const termsByPrice = new Map<string, MappedTerms>([
      ...mapped.map((each) => [each.price.id, each] as const),
      ...known,
    ]);
    const links = await linksOf(page.data);

    for (const customer of page.data) {
      const { id } = customer;
      const link = links.get(id);
      const context = { termsByPrice, currency: catalog.currency, members: mapping.members[id] };
      const result: Outcome = link
        ? { outcome: "linked" }
        : liveSubscriptions(customer).length === 0
          ? { outcome: "not_subscribed" }
          : await adopt(customer, checkEligibility(customer, context), by, dryRun).catch(asSkipped);
      // Sync, because this page of customers may be half a minute old, or an earlier run stopped before its sync.
      const needsSync = result.outcome === "adopted" || link?.synced_at === null;
      if (needsSync && !dryRun) await paced(SYNC_REQUESTS, () => syncCustomer(id, by));
      yield { customer: id, ...result };
    }
  }
}

async function linksOf(customers: Stripe.Customer[]) {
  const ids = customers.map(({ id }) => id);
  const links = await rows(
    db().from("billing_customers").select("stripe_customer_id, synced_at").in("stripe_customer_id", ids),
  );
  return new Map(links.map((link) => [link.stripe_customer_id, link]));
}

async function adopt(
  customer: Stripe.Customer,
  eligibility: Eligibility,
  by: By,
  dryRun: boolean,
): Promise<Outcome> {
  if ("skipReason" in eligibility) return { outcome: "skipped", reason: eligibility.skipReason };
  const { people: addresses, holds, notes } = eligibility;
  const [owner = ""] = addresses;
  const accounts = await existingAccounts(addresses);
  const newAccounts = addresses.filter((address) => !accounts.has(address));
  const adopted = { outcome: "adopted", owner, newAccounts, holds, notes } as const;
  if (dryRun) return adopted;

  const subscriptions = liveSubscriptions(customer);
  const state = billingState({ customer, subscriptions, invoices: [] }, await readPrices(subscriptions));
  const people = [];
  for (const address of addresses) people.push(accounts.get(address) ?? (await createAccount(address)));
  const org_name = [...(customer.name?.trim() || owner)].slice(0, 80).join("");
  const org = await rows(
    db().rpc("adopt_customer", { customer: customer.id, org_name, people, state, ...by }),
  );
  return org ? adopted : { outcome: "linked" };
}

/** Skips the customer if the error is about that customer alone. Any other error, such as an outage, stops the run. */
function asSkipped(error: unknown): Outcome {
  const refused =
    error instanceof ProblemError ||
    error instanceof UnmappedError ||
    (error instanceof DatabaseError && error.code.startsWith("PT4"));
  if (!refused) throw error;
  return { outcome: "skipped", reason: error.message };
}

import type Stripe from "stripe";
import { z } from "zod";
import { stripe } from "@/lib/clients/stripe";
import { db, rows } from "@/lib/clients/supabase";
import { idOf } from "../access";
import type { Paced } from "../pace";
import { readCustomerPage } from "../read";
import type { StripeCustomerState } from "../state";
import { usesTopUps } from "../top-ups/invoices";
import { compare } from "./compare";
import type { Progress, Step } from "./progress";

// Scans customers and orgs a page at a time. It only collects suspects, which confirm.ts rereads one by one.

const STRIPE_PAGE = 100;
const POSTGRES_PAGE = 1_000;
/** Only the newest unpaid invoices are read. A past-due customer with an older one becomes a suspect. */
const MAX_INVOICES = 2_000;

const billedOrgs = z.array(
  z.object({ orgId: z.string(), customer: z.string().nullable(), paying: z.boolean() }),
);

const mayBeFreeMonth = ({ status, trial_start, start_date }: Stripe.Subscription) =>
  status === "trialing" && trial_start !== start_date;

/** Makes the step function that checks a page of Stripe's customers. */
export function stripeScanner(paced: Paced) {
  let unpaid: Stripe.Invoice[] | undefined;

  return async function scanStripe({ cursor }: Progress): Promise<Step> {
    const { data, has_more } = await paced(1, () => readCustomerPage(cursor));
    const stripeStates: StripeCustomerState[] = [];
    const unclear = [];
    for (const customer of data) {
      // These leave out cancelled subscriptions. The scan of invoices finds those that still matter.
      const subscriptions = customer.subscriptions?.data ?? [];
      const isPastDue = subscriptions.some(({ status }) => status === "past_due");
      if (isPastDue)
        unpaid ??= [...(await readInvoices("open", paced)), ...(await readInvoices("uncollectible", paced))];
      const invoices =
        (isPastDue && unpaid?.filter((each) => each.customer && idOf(each.customer) === customer.id)) || [];
      // For these, only the customer's paid invoices show what was paid for, so they become suspects.
      const needsHistory =
        usesTopUps(customer) ||
        subscriptions.some((each) => each.pause_collection || mayBeFreeMonth(each)) ||
        invoices.some(({ status }) => status === "uncollectible");
      if (needsHistory || customer.subscriptions?.has_more)
        unclear.push({ customer: customer.id, orgId: null });
      else stripeStates.push({ customer, subscriptions, invoices });
    }
    const { known, findings } = await compare(stripeStates);
    const differing = new Map(findings.map(({ customer, orgId }) => [customer, { customer, orgId }]));
    return {
      ...(has_more ? { phase: "stripe", cursor: data.at(-1)?.id } : { phase: "invoices" }),
      listed: data.map(({ id }) => id),
      known,
      suspects: [...differing.values(), ...unclear],
    };
  };
}

async function readInvoices(status: "open" | "uncollectible", paced: Paced) {
  const invoices: Stripe.Invoice[] = [];
  for (let more = true; more && invoices.length < MAX_INVOICES; ) {
    const page = await paced(1, () =>
      stripe().invoices.list({ status, limit: STRIPE_PAGE, starting_after: invoices.at(-1)?.id }),
    );
    invoices.push(...page.data);
    more = page.has_more;
  }
  return invoices;
}

/** Scans from the Postgres side: orgs whose customer Stripe did not list, or that have a grant and no customer. */
export async function scanPostgres({ cursor, listed }: Progress): Promise<Step> {
  const orgs = billedOrgs.parse(
    await rows(db().rpc("billed_orgs", { batch: POSTGRES_PAGE, after_org: cursor })),
  );
  return {
    ...(orgs.length === POSTGRES_PAGE
      ? { phase: "postgres", cursor: orgs.at(-1)?.orgId }
      : { phase: "packs" }),
    paying: orgs.filter(({ paying }) => paying).length,
    suspects: orgs.filter(({ customer }) => !customer || !listed.has(customer)),
  };
}

import { z } from "zod";
import { db, rows } from "@/lib/clients/supabase";
import { isLive } from "../access";
import { fixesFor } from "../cleanup";
import { isAnnounced, noticesFor } from "../notices";
import { readPrices } from "../read";
import { billingState, type StripeCustomerState } from "../state";
import { type Prices, UnmappedError } from "../timeline";
import { describeDifferences, difference, directionOf } from "./difference";
import type { Finding } from "./progress";
import { compareTopUps } from "./top-ups";

const comparison = z.object({
  orgId: z.string().nullable(),
  linked: z.boolean(),
  differences: z.array(difference),
  unbilledSeats: z.number(),
  outdated: z.boolean(),
});
type Comparison = z.infer<typeof comparison>;

/** A customer as Stripe has it, or an org that has no customer. */
export type CompareInput = StripeCustomerState | { orgId: string };

/**
 * Compares Stripe's state with the rows in Postgres, for a whole batch at once. Returns the `findings`, and how many
 * of the customers are `known`, that is, linked to an org. It reads the grants themselves, because someone may have
 * edited one since the last sync.
 */
export async function compare(inputs: CompareInput[]): Promise<{ known: number; findings: Finding[] }> {
  const stripeStates = inputs.filter((each) => "customer" in each);
  const prices = await readPrices(
    stripeStates.flatMap(({ subscriptions }) => subscriptions),
    stripeStates.flatMap(({ invoices }) => invoices),
  );
  const claims = inputs.map((each) => claimOf(each, prices));
  const compared = z.array(comparison).parse(await rows(db().rpc("compare_billing", { claims })));
  const findings: Finding[] = [];
  for (const [index, claim] of claims.entries()) {
    const held = comparison.parse(compared[index]);
    const found = findingsOf(claim, held);
    findings.push(...found);
    const stripeState = stripeStates.find(({ customer }) => customer.id === claim.customer);
    if (!stripeState || !held.linked || !held.orgId) continue;
    findings.push(...(await compareTopUps(held.orgId, stripeState)));
    // The sync that repairs these also does the work below. If it is held back as a mass downgrade, that work waits
    // too.
    if (found.some(({ kind }) => kind === "grants" || kind === "outdated")) continue;
    findings.push(...(await pendingSyncWork(held.orgId, stripeState, prices)));
  }
  return { known: compared.filter(({ linked }) => linked).length, findings };
}

/** What a sync would still correct in Stripe, or announce. */
async function pendingSyncWork(
  orgId: string,
  stripeState: StripeCustomerState,
  prices: Prices,
): Promise<Finding[]> {
  const now = Date.now() / 1000;
  const subject = { orgId, customer: stripeState.customer.id };
  const detail = fixesFor(stripeState, prices, now)
    .map((fix) => fix.detail)
    .join(" ");
  if (detail) return [{ ...subject, kind: "invoice", direction: "too_little", detail }];
  if (await isAnnounced(orgId, noticesFor(stripeState, prices, now))) return [];
  return [
    {
      ...subject,
      kind: "unannounced",
      direction: null,
      detail: "An alert or a mail about a payment is due.",
    },
  ];
}

function claimOf(input: CompareInput, prices: Prices) {
  const nothing = { customer: null, live: [], state: { grants: [], subscription: null }, unmapped: null };
  if (!("customer" in input)) return { ...nothing, orgId: input.orgId };
  const { customer, subscriptions } = input;
  const claim = {
    ...nothing,
    customer: customer.id,
    orgId: customer.deleted ? null : (z.guid().safeParse(customer.metadata.org_id).data ?? null),
    live: subscriptions.filter(isLive).map(({ id }) => id),
  };
  try {
    return { ...claim, state: billingState(input, prices) };
  } catch (error) {
    if (!(error instanceof UnmappedError)) throw error;
    return { ...claim, unmapped: error.message };
  }
}

function findingsOf(
  { customer, live, unmapped }: ReturnType<typeof claimOf>,
  { orgId, linked, differences, unbilledSeats, outdated }: Comparison,
): Finding[] {
  const found = (kind: Finding["kind"], direction: Finding["direction"], detail: string) => [
    { orgId, customer, kind, direction, detail },
  ];
  // With no org, a price that we do not know is some other product of the same Stripe account.
  if (unmapped) return orgId ? found("unmapped", null, unmapped) : [];
  if (customer && !linked && live.length === 0) return [];
  const ids = live.toSorted().join(", ");
  if (!orgId) {
    return customer ? found("unlinked_subscription", "too_little", `No org gets what ${ids} pays for.`) : [];
  }
  return [
    ...(differences.length > 0
      ? found("grants", directionOf(differences), describeDifferences(differences))
      : outdated
        ? found("outdated", null, "Its access is right, but what the billing page shows is not.")
        : []),
    ...(unbilledSeats === 0
      ? []
      : found(
          "seats",
          unbilledSeats > 0 ? "too_much" : "too_little",
          `Stripe bills for ${Math.abs(unbilledSeats)} ${unbilledSeats > 0 ? "fewer" : "more"} than the team's members.`,
        )),
    ...(live.length > 1
      ? found("two_subscriptions", "too_little", `It pays for ${ids}, and only the best counts.`)
      : []),
  ];
}

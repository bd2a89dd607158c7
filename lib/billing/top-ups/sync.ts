import { type By, db, rows } from "@/lib/clients/supabase";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { writePackPayments } from "../packs/sync";
import type { StripeCustomerState } from "../state";
import { savedCard } from "./card";
import { isPaidFor, TOP_UP_ID, topUpPayments, usesTopUps } from "./invoices";

/** The top-ups' part of a sync: credits or withdraws their packs, ends the attempts that are paid, and notes the card. */
export async function writeTopUps(
  stripeState: StripeCustomerState,
  { orgId, ticket }: { orgId: string | null; ticket: number },
  by: By,
) {
  const { customer, topUps = [] } = stripeState;
  const paid = topUpPayments(topUps);
  const org = paid[0]?.orgId ?? (usesTopUps(customer) && orgId);
  if (!org) return;
  // The pack comes first. Until its attempt has ended, no other can start on the balance from before it.
  await writePackPayments(paid, ticket, by);
  const unpaid = topUps
    .filter((invoice) => !isPaidFor(invoice) && !invoice.payment?.processing)
    .flatMap(({ metadata }) => metadata?.[TOP_UP_ID] ?? []);
  const followed = { org, customer: customer.id, paid, unpaid, method: savedCard(stripeState) };
  if (await rows(db().rpc("follow_top_ups", followed))) sendEventsSoon(org);
}

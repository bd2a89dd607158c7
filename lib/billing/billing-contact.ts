import { z } from "zod";
import { stripe } from "@/lib/clients/stripe";
import { db, MAX_ROWS, rows } from "@/lib/clients/supabase";
import { inBackground } from "@/lib/runtime/background";
import { log } from "@/lib/runtime/log";
import { paced } from "./pace";

// Keeps a Stripe customer's name and email equal to its org's name and its owner's address. When one of those
// changes, a trigger records the old value in `outdated_contacts`. Stripe's value is replaced only if it is such an
// old value, so one that the owner typed in Stripe's portal is kept.

const BATCH = 20;
/** One to read the customer, and one to change it. */
const REQUESTS = 2;

const contactShape = z.object({ name: z.string(), email: z.string() }).nullable();

type Contact = { name?: string | null; email?: string | null };

/** Given the customer's current name and email, returns the ones it should have. Null if there is no such org. */
export async function billingContact(org: string, { name, email }: Contact) {
  const held = { stripe_name: name ?? "", stripe_email: email ?? "" };
  return contactShape.parse(await rows(db().rpc("billing_contact", { org, ...held })));
}

/** Updates the org's Stripe customer. Returns false if no change was waiting. Safe to run twice at once. */
async function syncContact(org: string): Promise<boolean> {
  // Read before Stripe is, so that a change made meanwhile stays for the next run.
  const outdated = await rows(
    db().from("outdated_contacts").select("id, billing_customers (stripe_customer_id)").eq("org_id", org),
  );
  const customerId = outdated[0]?.billing_customers.stripe_customer_id;
  if (!customerId) return false;

  const changes = await updateCustomer(org, customerId);
  const written = { written_name: changes?.name, written_email: changes?.email };
  await rows(db().rpc("settle_contact", { org, checked: outdated.map(({ id }) => id), ...written }));
  return true;
}

async function updateCustomer(org: string, customerId: string) {
  const customer = await stripe().customers.retrieve(customerId);
  if (customer.deleted) return undefined;
  const wanted = await billingContact(org, customer);
  const name = wanted?.name === customer.name ? undefined : wanted?.name;
  const email = wanted?.email === customer.email ? undefined : wanted?.email;
  if (name || email) await stripe().customers.update(customerId, { name, email });
  return { name, email };
}

/** Call it after an org's name or owners have changed. Best effort: the `follow-contacts` job retries it. */
export function syncContactSoon(orgId: string) {
  inBackground("update the billing contact", async () => {
    // Two runs at once can write to Stripe in the wrong order. A second round corrects that.
    if (await syncContact(orgId)) await syncContact(orgId);
  });
}

/** Like `syncContactSoon`, for every org that this person owns. Call it after their address has changed. */
export function syncOwnersContactsSoon(userId: string) {
  inBackground("update the billing contact", async () => {
    const outdated = db().from("outdated_contacts").select("org_id").eq("user_id", userId).limit(MAX_ROWS);
    for (const { org_id } of await rows(outdated)) await paced(REQUESTS, () => syncContact(org_id));
  });
}

/** Updates one page of the orgs whose contact may be out of date. Returns the next cursor, or false at the end. */
export async function syncOutdatedContacts(after?: string): Promise<string | false> {
  const query = db().from("outdated_contacts").select("org_id").order("org_id").limit(BATCH);
  const orgIds = (await rows(after ? query.gt("org_id", after) : query)).map(({ org_id }) => org_id);
  for (const orgId of new Set(orgIds)) {
    await paced(REQUESTS, () => syncContact(orgId)).catch((error: unknown) =>
      log("warn", "Could not update the billing contact", { orgId, error }),
    );
  }
  return orgIds[BATCH - 1] ?? false;
}

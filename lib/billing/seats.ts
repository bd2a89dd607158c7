import { type By, db, rows } from "@/lib/clients/supabase";
import { inBackground } from "@/lib/runtime/background";
import { log } from "@/lib/runtime/log";
import { type LineItems, planLine } from "./changes/lines";
import { readLiveSubscription } from "./changes/live-subscription";
import { withSubscriptionLock } from "./changes/lock";
import { updateCurrentItems } from "./changes/schedule";
import { paced } from "./pace";

// Keeps the quantity of a plan that is priced per member at the size of the team.

const BATCH = 20;
/** Two to read the subscription, one to change it and three to sync. */
export const SEAT_REQUESTS = 6;

export async function seatsAreStale(org: string): Promise<boolean> {
  return (await rows(db().from("stale_seats").select("org_id").eq("org_id", org))).length > 0;
}

/**
 * Sets the plan's quantity in Stripe to the team's size, plus any departed member's seat whose credits were spent.
 * The proration goes on the next invoice.
 */
export function syncSeats(orgId: string, by: By): Promise<void> {
  return withSubscriptionLock(orgId, by, async () => {
    const live = await readLiveSubscription(orgId);
    const { subscription, members } = live;
    // Any change to its items would discard an upgrade that is waiting to be paid.
    if (subscription.pending_update) return;
    const resized = ({ plan, addons }: LineItems, seats: number) => ({ plan: planLine(plan, seats), addons });
    const held = resized(live.held, await rows(db().rpc("seats_to_bill", { org: orgId })));
    const scheduled = live.scheduled && resized(live.scheduled, members);
    const id = subscription.items.data.find(({ price }) => price.id === held.plan.price)?.id;
    const items = [{ id, quantity: held.plan.quantity }];
    // With someone else's schedule only this phase changes. The next one is corrected once it has started.
    await updateCurrentItems({ ...live, held, scheduled }, items, "create_prorations");
  });
}

/** Runs `syncSeats` after the response. Call it when a team changes. Best effort: the `follow-seats` job retries it. */
export function syncSeatsSoon(orgId: string, by: By) {
  inBackground("bill for the team's size", async () => {
    // If someone joins meanwhile, their own update finds the subscription locked. This loop picks up their seat.
    for (let round = 0; round < 3 && (await seatsAreStale(orgId)); round++) await syncSeats(orgId, by);
  });
}

/** Corrects one page of the orgs whose quantity is wrong. Returns the next cursor, or false at the end. */
export async function syncStaleSeats(after?: string): Promise<string | false> {
  const query = db().from("stale_seats").select("org_id").order("org_id").limit(BATCH);
  const orgIds = (await rows(after ? query.gt("org_id", after) : query)).flatMap(
    ({ org_id }) => org_id ?? [],
  );
  for (const orgId of orgIds) {
    await paced(SEAT_REQUESTS, () => syncSeats(orgId, { actor: "system", cause: "job:follow-seats" })).catch(
      (error: unknown) => log("warn", "Could not bill for the team's size", { orgId, error }),
    );
  }
  return orgIds[BATCH - 1] ?? false;
}

import Stripe from "stripe";
import { z } from "zod";
import { type By, db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { currentSnapshot } from "@/lib/entitlements/snapshot-cache";
import { drain, QUICK_DRAIN } from "@/lib/metering/drain";
import { sendEvents } from "@/lib/runtime/event-outbox";
import { log } from "@/lib/runtime/log";
import { paced } from "../pace";
import { type Attempt, attemptShape, type Failure } from "./attempt";
import { charge } from "./charge";
import { closeAttempt } from "./close";
import { settingShape } from "./settings";
import { type Terms, termsToCharge } from "./terms";

const PAGE = 100;
const ORGS_PER_BATCH = 5;
/** About how many requests to Stripe a top-up makes, with its sync. */
const REQUESTS = 12;

const workShape = z.object({ attempt: attemptShape, setting: settingShape.optional() }).nullable();

/**
 * Buys one pack if the org needs it, or checks an attempt that was left open. Safe to call at any time, and
 * concurrently. If there is more to do afterwards, Postgres emits `top_up.due` again.
 */
export async function topUp(orgId: string, by: By): Promise<void> {
  // The ledger must have the refunds too, or the balance would look lower than it is.
  await drain(orgId, QUICK_DRAIN);
  const periods = Object.fromEntries(
    Object.entries((await currentSnapshot(orgId))?.periods ?? {}).map(([meter, { start }]) => [
      meter,
      new Date(start).toISOString(),
    ]),
  );
  const work = workShape.parse(await rows(db().rpc("start_top_up", { org: orgId, periods })));
  if (!work) return;
  const { attempt, setting } = work;
  await closeAttempt(attempt, by, setting && (await buy(attempt, setting, by)));
  await sendEvents(orgId);
}

async function buy(attempt: Attempt, agreed: Terms, by: By): Promise<Failure | undefined> {
  const org = attempt.org_id;
  try {
    const catalog = await currentCatalog();
    const terms = termsToCharge(agreed, catalog);
    if (terms) return await charge(attempt, terms, catalog.tax);
    await rows(db().rpc("end_top_ups", { org, meter: agreed.capability, reason: "not_sold", ...by }));
    return "cancelled";
  } catch (error) {
    if (error instanceof Stripe.errors.StripeCardError) return "declined";
    log("error", "Could not charge for a top-up", { orgId: org, attempt: attempt.id, error });
    return "error";
  }
}

/** Runs `topUp` for the next few orgs that need it. Returns the next cursor, or false at the end. */
export async function sweepTopUps(after?: string): Promise<string | false> {
  const page = await rows(db().rpc("top_up_orgs", { batch: PAGE, after_org: after }));
  const due = page.filter((each) => each.due).slice(0, ORGS_PER_BATCH);
  for (const { org } of due) {
    await paced(REQUESTS, () => topUp(org, { actor: "job:top-up", cause: "sweep" })).catch((error: unknown) =>
      log("warn", "Could not top up", { orgId: org, error }),
    );
  }
  return (due[ORGS_PER_BATCH - 1] ?? page[PAGE - 1])?.org ?? false;
}

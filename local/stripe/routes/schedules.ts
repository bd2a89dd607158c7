import { z } from "zod";
import { invalid } from "../api/errors";
import { filters, paginate } from "../api/list";
import { assign, bool, listOf, metadata, optionalFields, prorationBehavior, text } from "../api/params";
import { retrieve, route } from "../api/route";
import { hasEnded, setCancelAt } from "../billing/cancellation";
import { nextRenewal } from "../billing/items";
import { buildPhases, phaseParams, priceForPhase } from "../billing/phases";
import { reprice } from "../billing/reprice";
import { enterPhase, phaseAt, phaseTerms, release } from "../billing/schedules";
import { cancelNow, invoiceChange } from "../billing/subscriptions";
import { emit } from "../events";
import type { Account } from "../store/account";

const update = optionalFields({
  end_behavior: z.enum(["cancel", "release"]),
  metadata,
  phases: listOf(phaseParams, 10),
  proration_behavior: prorationBehavior,
});

function requireActiveSchedule(account: Account, id: string) {
  const schedule = account.schedules.get(id);
  if (schedule.status !== "active") {
    throw invalid(
      `You cannot change a subscription schedule that is currently in the \`${schedule.status}\` status.`,
    );
  }
  return { schedule, subscription: account.subscriptions.get(schedule.subscription ?? "") };
}

export const scheduleRoutes = [
  route("POST /v1/subscription_schedules", z.strictObject({ from_subscription: text }), (account, params) => {
    const subscription = account.subscriptions.get(params.from_subscription, "from_subscription");
    if (subscription.schedule) {
      throw invalid(
        `You cannot migrate a subscription that is already attached to a schedule: \`${subscription.schedule}\`.`,
      );
    }
    if (hasEnded(subscription) || ["incomplete", "paused"].includes(subscription.status)) {
      throw invalid(
        `You cannot migrate a subscription that is currently in the \`${subscription.status}\` status.`,
      );
    }
    for (const { price } of subscription.items.data)
      priceForPhase(account, subscription, price.id, "from_subscription");
    const dates = {
      start_date: Math.max(...subscription.items.data.map((item) => item.current_period_start)),
      end_date: subscription.cancel_at ?? nextRenewal(subscription),
    };
    const schedule = account.schedules.add({
      ...account.stamp("subscription_schedule", "sub_sched"),
      canceled_at: null,
      completed_at: null,
      current_phase: dates,
      customer: subscription.customer,
      end_behavior: subscription.cancel_at ? "cancel" : "release",
      metadata: {},
      phases: [
        {
          ...dates,
          ...phaseTerms(account, subscription),
          add_invoice_items: [],
          collection_method: null,
          billing_cycle_anchor: null,
          currency: subscription.currency,
          metadata: {},
          proration_behavior: "create_prorations",
          trial_end: subscription.status === "trialing" ? subscription.trial_end : null,
        },
      ],
      released_at: null,
      released_subscription: null,
      status: "active",
      subscription: subscription.id,
    });
    subscription.schedule = schedule.id;
    return emit(account, "subscription_schedule.created", schedule);
  }),
  retrieve("/v1/subscription_schedules", (account) => account.schedules),
  route(
    "POST /v1/subscription_schedules/:id",
    update,
    (account, { phases, proration_behavior, ...params }, id) => {
      const { schedule, subscription } = requireActiveSchedule(account, id);
      assign(schedule, { ...params, phases: phases && buildPhases(account, schedule, subscription, phases) });
      const phase = phaseAt(schedule, account.now);
      if (!phase) throw invalid("One of the phases must include the present time.", "phases");
      const change = { ...enterPhase(account, schedule, subscription, phase), proration: proration_behavior };
      invoiceChange(account, subscription, reprice(account, subscription, change));
      return schedule;
    },
  ),
  route(
    "POST /v1/subscription_schedules/:id/release",
    optionalFields({ preserve_cancel_date: bool }),
    (account, params, id) => {
      const { schedule, subscription } = requireActiveSchedule(account, id);
      if (!params.preserve_cancel_date) setCancelAt(account, subscription, null);
      release(account, schedule, subscription);
      return schedule;
    },
  ),
  route(
    "POST /v1/subscription_schedules/:id/cancel",
    optionalFields({ invoice_now: bool, prorate: bool }),
    (account, params, id) => {
      const { schedule, subscription } = requireActiveSchedule(account, id);
      cancelNow(account, subscription, { invoice_now: true, prorate: true, ...params });
      return schedule;
    },
  ),
  route("GET /v1/subscription_schedules", filters({ customer: text }), (account, params) =>
    paginate(account.schedules.all(params.customer), params),
  ),
];

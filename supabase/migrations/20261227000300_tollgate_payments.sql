-- Free periods, payments that go wrong, and what customers and operators are told about them.

alter table public.subscriptions
  -- Set while a subscriber who has paid is in one of Stripe's trials. Their status is then stored as active.
  add column free_until timestamptz,
  -- { reason, payable }, while an invoice is unpaid. Stripe may still call the subscription active.
  add column payment_problem jsonb;

-- Writes what a sync has read (see lib/billing/state.ts), unless a later ticket has already written.
create or replace function public.apply_billing(
  org uuid, customer text, sync_ticket bigint, state jsonb, actor text, cause text
) returns boolean language plpgsql set search_path = '' as $$
declare
  latest public.subscriptions := jsonb_populate_record(
    null::public.subscriptions, jsonb_build_object('org_id', org) || nullif(state -> 'subscription', 'null')
  );
begin
  perform private.act_as(actor, cause);
  perform from public.orgs where id = org for no key update;
  perform private.catch_up();
  update public.billing_customers set
    ticket = sync_ticket,
    deleted = (state -> 'customerDeleted')::boolean,
    trial_used = trial_used or (state -> 'trialUsed')::boolean,
    synced_at = private.now()
  where org_id = org and stripe_customer_id = customer and ticket < sync_ticket;
  if not found then
    return false;
  end if;

  perform private.replace_billing_grants(org, state -> 'grants', actor);
  perform private.follow_anchor(org, (state ->> 'anchor')::timestamptz, (state ->> 'convertedAt')::timestamptz);

  if latest.org_id is null then
    delete from public.subscriptions where org_id = org;
  else
    insert into public.subscriptions select latest.*
    on conflict (org_id) do update set (
      org_id, stripe_subscription_id, status, plan_version_id, plan, billing_interval, addons, period_end, trial_end,
      has_card, cancel_at, access_ends_at, grace_ends_at, next_change, awaiting_payment, seats, next_seats, overage,
      free_until, payment_problem
    ) = row(excluded.*);
  end if;

  perform private.review_org(org);
  return true;
end $$;

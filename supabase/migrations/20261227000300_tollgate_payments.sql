-- Free periods, payments that go wrong, and what customers and operators are told about them.

alter table public.subscriptions
  -- Set while a paying subscriber has a free period, which Stripe calls a trial. Their status is then stored as active.
  add column free_until timestamptz,
  -- { reason, payable }, while an invoice is unpaid. Stripe may still call the subscription active.
  add column payment_problem jsonb,
  -- 'exclusive' or 'inclusive', while Stripe Tax is on for it.
  add column tax_behavior text,
  -- Null with no discount. See lib/billing/discounts.ts. Reconciliation compares only the ids, which Stripe lists.
  add column discount_ids jsonb,
  add column discounts jsonb;

update public.subscriptions set payment_problem = '{"reason": "failed", "payable": true}'
where status in ('past_due', 'unpaid');

-- The keys of the events and alerts that have been sent. Every sync finds the same ones in Stripe again, and this table
-- keeps them from being sent twice.
create table public.billing_notices (
  org_id uuid not null references public.orgs on delete cascade,
  key text not null,
  primary key (org_id, key)
);
alter table public.billing_notices enable row level security;
grant select, insert on public.billing_notices to service_role;

-- Sends each { key, event } or { key, alert } from lib/billing/notices.ts that was not sent before. Returns whether any
-- was new.
create function public.announce_billing(org uuid, notices jsonb) returns boolean
language plpgsql set search_path = public, extensions as $$
declare
  notice record;
  any_new boolean := false;
begin
  for notice in select * from jsonb_to_recordset(notices) as given (key text, event jsonb, alert jsonb) order by key loop
    insert into public.billing_notices select id, notice.key from public.orgs where id = org on conflict do nothing;
    continue when not found;
    any_new := true;
    if notice.event is not null then
      perform private.emit(org, notice.event ->> 'name', notice.event -> 'data');
    else
      perform public.raise_alert(notice.key, notice.alert ->> 'kind', notice.alert ->> 'message', org);
    end if;
  end loop;
  return any_new;
end $$;

-- Emits payment.failed for an unpaid invoice, and subscription.lapsed when its grace period ends.
create function private.review_payment(held public.subscriptions) returns void
language plpgsql set search_path = public, extensions as $$
declare
  once_per_grace text := private.epoch_ms(held.grace_ends_at);
  lapsed boolean := held.access_ends_at <= private.now();
  keeps text := (private.plan_at(held.org_id, greatest(held.access_ends_at, private.now()))).key;
  facts jsonb := jsonb_build_object('plan', held.plan, 'keeps', keeps, 'problem', held.payment_problem);
begin
  perform private.emit(
    held.org_id, 'tollgate/payment.failed',
    facts || jsonb_build_object('graceEndsAt', held.grace_ends_at, 'lapsed', lapsed), once_per_grace
  );
  if lapsed and keeps <> held.plan and held.grace_ends_at > private.now() - interval '7 days'
    and coalesce(held.cancel_at > private.now(), true)
    -- With no grace period, payment.failed has already said that access has lapsed.
    and not exists (
      select from public.org_events
      where org_id = held.org_id and name = 'tollgate/payment.failed' and once_per = once_per_grace and data -> 'lapsed' = 'true'
    )
  then
    perform private.emit(held.org_id, 'tollgate/subscription.lapsed', facts, once_per_grace);
  end if;
end $$;

create function private.announce_trial_end(held public.subscriptions) returns void
language sql set search_path = public, extensions as $$
  select private.emit(
    held.org_id, 'tollgate/trial.ended', jsonb_build_object('plan', held.plan), private.epoch_ms(held.trial_end)::text
  )
$$;

-- Emits the payment and trial events that are due. Returns when the trial reminder is due, if that is still ahead.
create or replace function private.review_subscription(org uuid) returns timestamptz
language plpgsql set search_path = public, extensions as $$
declare
  held public.subscriptions;
  remind_at timestamptz;
begin
  select * into held from public.subscriptions where org_id = org;
  if held.grace_ends_at is not null then
    perform private.review_payment(held);
  end if;
  if held.status is distinct from 'trialing' then
    return null;
  end if;
  if held.access_ends_at <= least(held.trial_end, private.now()) then
    perform private.announce_trial_end(held) where held.trial_end > private.now() - interval '7 days';
  elsif held.trial_end > private.now() then
    remind_at := held.trial_end - interval '72 hours';
    if remind_at > private.now() then
      return remind_at;
    end if;
    perform private.emit(
      org, 'tollgate/trial.ending',
      jsonb_build_object(
        'plan', held.plan, 'endsAt', held.trial_end, 'renews', coalesce(held.access_ends_at > held.trial_end, true)
      ),
      private.epoch_ms(held.trial_end)::text
    );
  end if;
  return null;
end $$;

-- Emits the events that take a comparison of two syncs to see: Stripe has ended a trial, or an unpaid invoice was paid.
create function private.announce_change(earlier public.subscriptions, latest public.subscriptions) returns void
language plpgsql set search_path = public, extensions as $$
begin
  -- Stripe's clock may be ahead of ours.
  if earlier.status = 'trialing' and earlier.trial_end <= private.now() + interval '1 minute'
    and earlier.access_ends_at <= earlier.trial_end and coalesce(latest.status, 'paused') = 'paused'
  then
    perform private.announce_trial_end(earlier);
  end if;
  -- grace_ends_at is checked too: between this migration and the next deploy, the old code sends it without
  -- payment_problem.
  if earlier.payment_problem is not null and latest.payment_problem is null and latest.grace_ends_at is null
    and latest.stripe_subscription_id = earlier.stripe_subscription_id
    and coalesce(latest.access_ends_at > private.now(), true)
  then
    perform private.emit(latest.org_id, 'tollgate/subscription.restored', jsonb_build_object(
      'plan', latest.plan, 'lapsed', earlier.access_ends_at <= private.now()
    ));
  end if;
end $$;

-- Stores what a sync has read from Stripe (see lib/billing/state.ts). Each sync takes a rising ticket number when it
-- starts. If one with a higher ticket has already written, this changes nothing and returns false.
create or replace function public.apply_billing(
  org uuid, customer text, sync_ticket bigint, state jsonb, actor text, cause text
) returns boolean language plpgsql set search_path = public, extensions as $$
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
  perform private.follow_anchor(org, state);

  perform private.announce_change(earlier, latest) from public.subscriptions earlier where org_id = org;
  if latest.org_id is null then
    delete from public.subscriptions where org_id = org;
  else
    insert into public.subscriptions select latest.*
    on conflict (org_id) do update set (
      org_id, stripe_subscription_id, status, plan_version_id, plan, billing_interval, addons, period_end, trial_end,
      has_card, cancel_at, access_ends_at, grace_ends_at, next_change, awaiting_payment, seats, next_seats, overage,
      free_until, payment_problem, tax_behavior, discount_ids, discounts
    ) = row(excluded.*);
  end if;

  perform private.review_org(org);
  return true;
end $$;

-- Automatic top-up: when a meter's balance is low, a pack is bought with the saved card. Postgres decides whether to
-- buy, and lib/billing/top-ups charges Stripe.

-- Why a top-up was not bought.
--   cap                 it would pass the monthly cap
--   no_card             no card is saved
--   no_address          tax is collected, and Stripe cannot tell where the customer is
--   balance_owed        Stripe would add a debt on the customer's balance to the charge
--   declined            the card was declined, or the bank debit bounced
--   needs_confirmation  the bank asked for 3-D Secure, which nobody was there to answer
--   error               Stripe failed, or our process died
create type public.top_up_problem as enum (
  'cap', 'no_card', 'no_address', 'balance_owed', 'declined', 'needs_confirmation', 'error'
);

-- A row for each meter that has top-up on. It holds the pack as the owner was shown it, whatever the catalog says later.
create table public.top_up_settings (
  org_id uuid not null references public.orgs on delete cascade,
  capability text not null,
  pack text not null,
  name text not null,
  amount bigint not null,
  days integer,
  price integer not null,
  currency text not null,
  plus_tax boolean not null,
  -- Less than the pack, so that one pack always lifts the balance above it.
  threshold bigint not null check (threshold between 0 and amount - 1),
  cap integer not null check (cap >= price + plus_tax::integer), -- With room for the tax.
  -- The rest is the job's own state, and is not audited.
  card text, -- The id of the saved payment method, when it was last read.
  ran_at timestamptz, -- When the job last ran,
  period_start timestamptz, -- and the meter's period then.
  refused_at timestamptz, -- When a call was last refused for want of units.
  woken_at timestamptz, -- When top_up.due was emitted. The job clears it.
  problem public.top_up_problem, -- Of the last attempt.
  paused_until timestamptz,
  primary key (org_id, capability)
);

--   charging  the process that made the row is charging the card. No other ever does.
--   checking  that process is done or presumed dead, and only Stripe knows the outcome. A bank debit waits here.
create type public.top_up_status as enum ('charging', 'checking', 'paid', 'declined', 'failed');

-- An attempt to buy a pack. It is written before Stripe is called, and its id is in its invoice's metadata.
create table public.top_ups (
  id uuid primary key default gen_random_uuid(),
  org_id uuid not null references public.orgs on delete cascade,
  capability text not null,
  status public.top_up_status not null default 'charging',
  stripe_customer_id text not null,
  stripe_invoice_id text, -- Set once it is paid. It is also its pack's stripe_payment_id.
  card text,
  total integer not null default 0, -- With tax. It counts against the cap while the attempt is open, and once it is paid.
  refused_at_balance numeric, -- Set if the balance was above the threshold, but too small for a call.
  created_at timestamptz not null default private.now(),
  check_at timestamptz not null default private.now() + interval '2 minutes', -- When to ask Stripe, if it is still open.
  checks integer default 0, -- How often that has been tried. Null once it is known to be a bank debit, which takes days.
  ended_at timestamptz,
  check ((ended_at is null) = (status in ('charging', 'checking')))
);
create unique index one_open_top_up on public.top_ups (org_id) where ended_at is null;
create index on public.top_ups (org_id, ended_at);

alter table public.top_up_settings enable row level security;
alter table public.top_ups enable row level security;
grant select, insert, update, delete on public.top_up_settings, public.top_ups to service_role;

create trigger audit after insert or update or delete on public.top_up_settings
for each row execute function private.audit('card', 'ran_at', 'period_start', 'refused_at', 'woken_at', 'problem', 'paused_until');

-- An owner who leaves is told that the card keeps paying.
create or replace function private.has_card_on_file(org uuid) returns boolean
language sql stable set search_path = '' as $$
  select exists (select from public.subscriptions where org_id = org and has_card)
    or exists (select from public.top_up_settings where org_id = org and card is not null)
$$;

create or replace view public.notifications with (security_invoker = true) as
select id, org_id, name, data, created_at from public.org_events
where name not in (
    'tollgate/plan.changed', 'tollgate/user.signed_up', 'tollgate/org.created', 'tollgate/member.joined', 'tollgate/member.left',
    'tollgate/purchase.paid', 'tollgate/subscription.ended', 'tollgate/top_up.due'
  )
  -- When one step passes both thresholds, the second says it all.
  and not (name = 'tollgate/limit.approaching' and (data -> 'used') >= (data -> 'limit'));

-- Figures --------------------------------------------------------------------------------------------

-- The cap is for a calendar month in UTC, which no change of plan or time zone can move.
create function private.top_up_month() returns tstzrange
language sql stable set search_path = '' set timezone = 'UTC' as $$
  select tstzrange(start, start + interval '1 month') from date_trunc('month', private.now()) start
$$;

create function private.top_ups_paid(org uuid, meter text) returns bigint
language sql stable set search_path = '' as $$
  select coalesce(sum(total), 0) from public.top_ups
  where org_id = org and capability = meter and status = 'paid' and ended_at >= lower(private.top_up_month())
$$;

-- The org's attempts that have gone wrong since one was last paid.
create function private.unpaid_top_ups(org uuid) returns setof public.top_ups
language sql stable set search_path = '' as $$
  select * from public.top_ups where org_id = org and ended_at > (
    select coalesce(max(ended_at), '-infinity') from public.top_ups where org_id = org and status = 'paid'
  )
$$;

-- When a card may be charged again: an hour after its first decline, a day after its second, and never after its third.
create function private.top_up_declines(org uuid, method text, out declines bigint, out retry_at timestamptz)
language sql stable set search_path = '' as $$
  select count(*), case count(*)
    when 0 then '-infinity'
    when 1 then max(ended_at) + interval '1 hour'
    when 2 then max(ended_at) + interval '24 hours'
    else 'infinity'
  end
  from private.unpaid_top_ups(org) where status = 'declined' and card = method
$$;

-- What is left of the allowance, rollover and packs. Null if the meter has no hard limit. Open holds are not taken
-- off, because they may be released.
create function private.top_up_balance(setting public.top_up_settings) returns numeric
language plpgsql stable set search_path = '' as $$
declare
  org uuid := setting.org_id;
  meter text := setting.capability;
  -- The app works periods out. A change since the job last ran shows in the usage written since. The new period may
  -- have the earlier start, as when a daily meter is redefined as monthly.
  period timestamptz := coalesce((
    select period_start from public.usage_totals
    where org_id = org and capability = meter and updated_at > coalesce(setting.ran_at, '-infinity')
    order by updated_at desc, period_start desc limit 1
  ), setting.period_start);
begin
  return (
    select greatest(rank + private.carried(org, meter, period) - coalesce(totals.used - totals.funded, 0), 0)
      + (select coalesce(sum(remaining), 0) from private.live_packs(org, meter, private.now()))
    from private.resolve(org, private.now(), meter)
    left join public.usage_totals totals on (totals.org_id, totals.capability, totals.period_start) = (org, meter, period)
    where kind = 'meter' and not soft and rank < 'infinity'
  );
end $$;

-- Whether to buy a pack for a call that was too big for the balance, or for what open holds left of it.
create function private.refusal_needs_top_up(setting public.top_up_settings, balance numeric) returns boolean
language sql stable set search_path = '' as $$
  select coalesce(setting.refused_at > greatest(private.now() - interval '1 hour', setting.period_start), false)
    -- A pack has been added since, or so shortly before that Redis may not have known of it.
    and not exists (
      select from public.packs
      where (org_id, capability) = (setting.org_id, setting.capability) and created_at > setting.refused_at - interval '30 seconds'
    )
    -- The last pack that was bought for a refusal is untouched. Neither holds nor a call that nothing could pay for
    -- may empty the cap.
    and not exists (
      select from private.live_packs(setting.org_id, setting.capability, private.now()) packs
      join public.top_ups on top_ups.org_id = setting.org_id and stripe_invoice_id = packs.stripe_payment_id
      where packs.spent = 0 and refused_at_balance < balance
    )
$$;

create function private.needs_top_up(setting public.top_up_settings) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  balance numeric;
begin
  if setting.paused_until > private.now() then
    return false;
  end if;
  balance := private.top_up_balance(setting);
  if balance is null or balance > setting.threshold and not private.refusal_needs_top_up(setting, balance) then
    return false;
  end if;
  return not private.is_suspended(setting.org_id) and not private.is_deleted(setting.org_id)
    -- The balance is low because the subscription has ended or is on hold.
    and not exists (select from public.subscriptions where org_id = setting.org_id and access_ends_at <= private.now());
end $$;

-- Whether the job has work for an org: an open attempt to check or, if there is none, a pack to buy.
create function private.top_up_is_due(org uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(
    (select check_at <= private.now() from public.top_ups where org_id = org and ended_at is null),
    exists (select from public.top_up_settings setting where org_id = org and private.needs_top_up(setting))
  );
end $$;

-- The org's settings, each with how it stands, for the billing page.
create function public.top_ups_of(org uuid) returns jsonb
language sql stable set search_path = '' as $$
  select coalesce(jsonb_agg(to_jsonb(setting) || jsonb_build_object(
    'paid', private.top_ups_paid(org, capability),
    'resetsAt', upper(private.top_up_month()),
    'capped', coalesce(problem = 'cap' and paused_until > private.now(), false) or private.top_ups_paid(org, capability) + price > cap,
    'pending', exists (
      select from public.top_ups
      where org_id = org and capability = setting.capability and ended_at is null and total > 0 and coalesce(checks < 3, true)
    ),
    'declines', declines,
    'retryAt', case when isfinite(retry_at) then retry_at end
  ) order by capability), '[]')
  from public.top_up_settings setting, private.top_up_declines(org, card) where org_id = org
$$;

-- Starting the job -----------------------------------------------------------------------------------

-- Emits top_up.due if the job has work and is not on its way. For an org without top-up it is one index lookup.
-- It skips a locked row, so that a drain never waits for it.
create function private.wake_top_ups(org uuid) returns void
language plpgsql set search_path = '' as $$
begin
  perform from public.top_up_settings
  where org_id = org and coalesce(woken_at < private.now() - interval '5 minutes', true) limit 1;
  if found and private.top_up_is_due(org) then
    update public.top_up_settings set woken_at = private.now()
    where org_id = org and capability in (select capability from public.top_up_settings where org_id = org for update skip locked);
    if found then
      perform private.emit(org, 'tollgate/top_up.due', '{}');
    end if;
  end if;
end $$;

create function private.top_up_after_usage() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform private.wake_top_ups(new.org_id);
  return null;
end $$;
-- A drain moves its mark once, after it has written its calls and holds.
create trigger top_up_after_drain after update of drained_ms, drained_seq on public.usage_marks
for each row execute function private.top_up_after_usage();
-- Settling a hold moves no mark. This is deferred because the hold is updated before its usage is written.
create constraint trigger top_up_after_settling after update of settled_amount on public.usage_ledger
deferrable initially deferred for each row when (new.settled_amount > 0) execute function private.top_up_after_usage();

create function private.top_up_after_refusal() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  update public.top_up_settings set refused_at = new.last_at where (org_id, capability) = (new.org_id, new.capability);
  if found then
    perform private.wake_top_ups(new.org_id);
  end if;
  return null;
end $$;
-- A budget's refusal has another code.
create trigger top_up_after_refusal after insert or update on public.refusals
for each row when (new.code = 'limit_reached') execute function private.top_up_after_refusal();

-- For the cron: a page of the orgs that have top-up on or an attempt open, and whether the job has work for each.
create function public.top_up_orgs(batch integer, after_org uuid default null) returns table (org uuid, due boolean)
language sql stable set search_path = '' as $$
  select org_id, private.top_up_is_due(org_id) from (
    select org_id from (
      select org_id from public.top_up_settings union select org_id from public.top_ups where ended_at is null
    ) orgs where after_org is null or org_id > after_org order by org_id limit batch
  ) page order by org_id
$$;

-- Settings -------------------------------------------------------------------------------------------

-- Takes the drain's locks in the drain's order, so that a decision sees no half-written usage or pack. Returns false
-- if there is no such org.
create function private.lock_top_ups(org uuid) returns boolean
language plpgsql set search_path = '' as $$
begin
  perform from public.orgs where id = org for key share;
  if not found then
    return false;
  end if;
  insert into public.usage_marks (org_id) values (org) on conflict do nothing;
  perform from public.usage_marks where org_id = org for update;
  perform private.catch_up();
  return true;
end $$;

-- `setting` has the columns to write, and needs a `card` to turn top-up on. Without it, top-up is turned off. What was
-- paid and declined is in top_ups, so neither resets the cap or the count of declines.
create function public.set_top_up(org uuid, meter text, actor text, cause text, setting jsonb default null) returns void
language plpgsql set search_path = public, extensions as $$
declare
  wanted public.top_up_settings;
begin
  perform private.act_as(actor, cause);
  if not private.lock_top_ups(org) then
    raise exception 'There is no such org.' using errcode = 'PT404';
  elsif setting is null then
    delete from public.top_up_settings where org_id = org and capability = meter;
    return;
  end if;
  select * into wanted from public.top_up_settings where org_id = org and capability = meter;
  if not found and not setting ? 'card' then
    raise exception 'Automatic top-up has been turned off. Reload the page to turn it on again.' using errcode = 'PT409';
  end if;
  wanted := jsonb_populate_record(wanted, setting || jsonb_build_object('org_id', org, 'capability', meter));
  insert into public.top_up_settings select wanted.*
  on conflict (org_id, capability) do update set
    (pack, name, amount, days, price, currency, plus_tax, threshold, cap, card) = (
      wanted.pack, wanted.name, wanted.amount, wanted.days, wanted.price, wanted.currency, wanted.plus_tax,
      wanted.threshold, wanted.cap, wanted.card
    ),
    problem = nullif(wanted.problem, 'cap'),
    paused_until = null;
  perform private.wake_top_ups(org);
end $$;

-- Turns top-up off for one meter or, with a null `meter`, for all, and tells the owners why.
create function public.end_top_ups(org uuid, meter text, reason text, actor text default null, cause text default null)
returns void language plpgsql set search_path = public, extensions as $$
declare
  ended text;
begin
  perform private.act_as(actor, cause) where actor is not null;
  for ended in
    delete from public.top_up_settings where org_id = org and capability = coalesce(meter, capability) returning capability
  loop
    perform private.emit(id, 'tollgate/payment.top_up_ended', jsonb_build_object('capability', ended, 'reason', reason))
    from public.orgs where id = org;
  end loop;
end $$;

-- A refund lowers the balance, which would charge the same card again at once.
create function private.end_top_up_on_refund() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if new.withdrawn > coalesce(old.withdrawn, 0) then
    perform public.end_top_ups(new.org_id, new.capability, 'refunded');
  end if;
  return null;
end $$;
create trigger end_top_up_on_refund after insert or update of withdrawn on public.packs
for each row execute function private.end_top_up_on_refund();

-- Whoever has cancelled, or has asked for a plan's price back, expects no more charges. The arguments are the reason
-- and, for a transaction that has named none, the actor.
create function private.end_top_ups_with_plan() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform public.end_top_ups(coalesce(new.org_id, old.org_id), null, tg_argv[0], tg_argv[1], tg_argv[0]);
  return null;
end $$;
create trigger end_top_ups_with_plan after delete on public.subscriptions
for each row execute function private.end_top_ups_with_plan('subscription_ended');
-- In the transaction that ends the plan, so that no job sees the lower balance first.
create trigger end_top_ups_with_plan after update of grant_id on public.lifetime_purchases
for each row when (old.grant_id is not null and new.grant_id is null) execute function private.end_top_ups_with_plan('refunded');
-- A subscription's refunds, and any plan's open disputes, are stored only as the notices that a sync writes once each.
create trigger end_top_ups_with_plan after insert on public.billing_notices
for each row when (new.key ~ '^plan_(refunded|disputed|dispute_lost):')
execute function private.end_top_ups_with_plan('refunded', 'job:top-up');

-- Tells a limit's mail that top-up is on, and that nothing is known to be in its way.
create function private.note_top_up() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform from public.top_up_settings
  where org_id = new.org_id and capability = new.data ->> 'capability' and card is not null
    and (problem is null or problem = 'cap' and paused_until <= private.now())
    and private.top_ups_paid(org_id, capability) + price <= cap
    and (private.top_up_declines(org_id, card)).declines = 0;
  if found and new.data -> 'soft' = 'false' then
    new.data := new.data || '{"topUp": true}';
  end if;
  return new;
end $$;
create trigger note_top_up before insert on public.org_events
for each row when (new.name like 'tollgate/limit.%') execute function private.note_top_up();

-- Attempts -------------------------------------------------------------------------------------------

-- Tells the operator and the owners of an attempt that two checks have failed to end, as while Stripe is down.
create function private.announce_stuck_top_up(attempt public.top_ups) returns void
language plpgsql set search_path = '' as $$
begin
  perform public.raise_alert('top_up_stuck:' || attempt.id, 'top_up_stuck', format(
    'Top-up %s for customer %s cannot be ended, and holds up any other. The log has the errors.', attempt.id, attempt.stripe_customer_id
  ), attempt.org_id);
  update public.top_up_settings set problem = 'error' where (org_id, capability) = (attempt.org_id, attempt.capability);
  perform private.emit(attempt.org_id, 'tollgate/payment.top_up_failed', jsonb_build_object(
    'capability', attempt.capability, 'reason', 'error', 'stopped', false
  )) where found;
end $$;

-- Gives the job its work: { attempt, setting } for a new attempt, { attempt } for an open one to check, or null.
-- `periods` has the start of each meter's current period.
create function public.start_top_up(org uuid, periods jsonb) returns jsonb
language plpgsql set search_path = public, extensions as $$
declare
  attempt public.top_ups;
  needy public.top_up_settings;
begin
  if not private.lock_top_ups(org) then
    return null;
  end if;
  update public.top_up_settings set woken_at = null, ran_at = private.now(), period_start = (periods ->> capability)::timestamptz
  where org_id = org;

  -- From here approve_top_up refuses the process that made it, in case that is only slow.
  update public.top_ups set status = 'checking', check_at = private.now() + interval '2 minutes', checks = checks + 1
  where org_id = org and ended_at is null and check_at <= private.now() returning * into attempt;
  if found then
    perform private.announce_stuck_top_up(attempt) where attempt.checks = 3;
    return jsonb_build_object('attempt', attempt);
  end if;

  select * into needy from public.top_up_settings setting
  where org_id = org and private.needs_top_up(setting) order by capability limit 1;
  insert into public.top_ups (org_id, capability, stripe_customer_id, refused_at_balance)
  select org, needy.capability, stripe_customer_id, case when balance > needy.threshold then balance end
  from public.billing_customers, private.top_up_balance(needy) balance where org_id = org and needy.org_id = org
  on conflict do nothing returning * into attempt;
  return case when found then jsonb_build_object('attempt', attempt, 'setting', needy) end;
end $$;

-- Asked before each request that could take money. Returns 'approved', and then `charge` counts against the cap; or
-- 'cap'; or 'wait' if the card may not be charged yet; or 'cancelled' if the attempt is no longer wanted.
create function public.approve_top_up(org uuid, attempt uuid, method text, charge integer) returns text
language plpgsql set search_path = public, extensions as $$
declare
  setting public.top_up_settings;
begin
  perform private.lock_top_ups(org);
  update public.top_up_settings set card = method where org_id = org and card is distinct from method;
  select settings.* into setting from public.top_up_settings settings join public.top_ups using (org_id, capability)
  where id = attempt and status = 'charging' and not private.is_suspended(org) and not private.is_deleted(org);
  if not found then
    return 'cancelled';
  elsif private.top_ups_paid(org, setting.capability) + charge > setting.cap then
    return 'cap';
  elsif (private.top_up_declines(org, method)).retry_at > private.now() then
    return 'wait';
  end if;
  update public.top_ups set card = method, total = charge where id = attempt;
  return 'approved';
end $$;

-- Tells the owners of a problem: of a card's first decline and its third, of the third error in a row, and of any
-- other once a month. `errors` counts those in a row.
create function private.announce_top_up_problem(setting public.top_up_settings, attempt public.top_ups, errors bigint)
returns void language plpgsql set search_path = public, extensions as $$
declare
  org uuid := setting.org_id;
  declines bigint := (private.top_up_declines(org, attempt.card)).declines;
  once_a_month text := concat_ws(':', setting.capability, private.epoch_ms(lower(private.top_up_month())));
  facts jsonb := jsonb_build_object('capability', setting.capability, 'reason', setting.problem, 'stopped', false);
begin
  case setting.problem
    when 'cap' then
      perform private.emit(org, 'tollgate/payment.top_up_capped', jsonb_build_object(
        'capability', setting.capability, 'cap', setting.cap, 'paid', private.top_ups_paid(org, setting.capability),
        'currency', setting.currency, 'resetsAt', upper(private.top_up_month())
      ), concat_ws(':', once_a_month, setting.cap));
    when 'declined', 'needs_confirmation' then
      perform private.emit(org, 'tollgate/payment.top_up_failed', facts || jsonb_build_object('stopped', declines = 3))
      where declines in (1, 3);
    when 'error' then
      perform private.emit(org, 'tollgate/payment.top_up_failed', facts), public.raise_alert(
        'top_up_failing:' || org, 'top_up_failing',
        format('Three automatic top-ups in a row have failed for customer %s, with no decline. The log has the errors.',
          attempt.stripe_customer_id),
        org
      ) where errors = 3;
    else
      perform private.emit(org, 'tollgate/payment.top_up_failed', facts, concat_ws(':', once_a_month, setting.problem));
  end case;
end $$;

-- Ends an attempt that took no money, once Stripe has nothing left of it that could be paid. `outcome` is a
-- top_up_problem, 'wait' or 'cancelled'. Only a decline or an error keeps its row.
create function public.fail_top_up(org uuid, attempt_id uuid, outcome text) returns void
language plpgsql set search_path = public, extensions as $$
declare
  attempt public.top_ups;
  setting public.top_up_settings;
  errors bigint;
begin
  perform private.lock_top_ups(org);
  update public.top_ups set
    status = case when outcome in ('declined', 'needs_confirmation') then 'declined' else 'failed' end::public.top_up_status,
    ended_at = private.now()
  where id = attempt_id and ended_at is null returning * into attempt;
  if not found then
    return;
  end if;
  delete from public.top_ups where id = attempt_id and status = 'failed' and outcome <> 'error';
  select count(*) into errors from private.unpaid_top_ups(org) where status = 'failed';

  update public.top_up_settings set
    problem = case when outcome in ('wait', 'cancelled') then problem else outcome::public.top_up_problem end,
    card = case when outcome <> 'no_card' then card end,
    paused_until = case outcome
      when 'cancelled' then null
      when 'cap' then upper(private.top_up_month())
      -- None at first, then 3, 15 and 63 minutes, and so on up to 17 hours.
      when 'error' then private.now() + interval '1 minute' * (4 ^ least(errors - 1, 5) - 1)
      -- The card is read again every hour, in case the webhook about a new one is lost.
      else private.now() + interval '1 hour'
    end
  where org_id = org and capability = attempt.capability returning * into setting;
  if found and outcome not in ('wait', 'cancelled') then
    perform private.announce_top_up_problem(setting, attempt, errors);
  end if;
  perform private.wake_top_ups(org);
end $$;

-- Stores what a sync has read from Stripe, after it has credited the packs: the top-ups that are `paid`, the attempts
-- that are `unpaid` with no payment on its way, and the saved card. Returns whether the org has events waiting.
create function public.follow_top_ups(org uuid, customer text, paid jsonb, unpaid text[], method text default null)
returns boolean language plpgsql set search_path = public, extensions as $$
declare
  newly_paid text[];
begin
  if not private.lock_top_ups(org) then
    return false;
  end if;
  -- It inserts too, so that the cap still holds after Postgres was restored from a backup.
  with written as (
    insert into public.top_ups as known (id, org_id, capability, status, stripe_customer_id, stripe_invoice_id, total, ended_at)
    select attempt, org, capability, 'paid', customer, id, total, "paidAt"
    from jsonb_to_recordset(paid) given (attempt uuid, id text, capability text, total integer, "paidAt" timestamptz)
    on conflict (id) do update
      set (status, stripe_invoice_id, total, ended_at) = ('paid', excluded.stripe_invoice_id, excluded.total, excluded.ended_at)
      where known.status <> 'paid'
    returning capability
  )
  select array_agg(capability) into newly_paid from written;

  if exists (select from public.billing_customers where org_id = org and stripe_customer_id = customer) then
    update public.top_up_settings set card = method, problem = null, paused_until = null
    where org_id = org
      and (card is distinct from method or problem in ('no_address', 'balance_owed') or capability = any (newly_paid));
  end if;
  -- Such as a debit that has bounced. Never one whose invoice is paid: checking that syncs, which would loop.
  update public.top_ups set check_at = private.now() where org_id = org and status = 'checking' and id::text = any (unpaid);
  perform private.wake_top_ups(org);
  return private.has_unsent_events(org);
end $$;

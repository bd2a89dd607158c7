-- When meters reset, and when an org is told that it is near a limit.

-- Periods --------------------------------------------------------------------------------------------

-- Why a row of org_cycles was written. An anchor is the time that an org's periods are counted from.
--   time_zone  only the zone changes. An org's first row has this kind too, and sets both the zone and the anchor.
--   paid       a paid period starts on a new anchor
--   trial_end  a trial ends without a purchase, and the org goes back to the anchor that it had before
create type public.cycle_kind as enum ('time_zone', 'paid', 'trial_end');

-- Existing rows keep a null kind, which tells lib/metering/periods.ts to leave the starts of their periods unchanged.
alter table public.org_cycles add column kind public.cycle_kind;
alter table public.org_cycles alter column kind set default 'time_zone';
-- A row whose `since` is in the future is a scheduled reset, which the next sync with Stripe may delete.
grant delete on public.org_cycles to service_role;

create function private.anchor_at(org uuid, at_time timestamptz) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(
    (
      select anchor from public.org_cycles where org_id = org and since <= at_time and kind is distinct from 'time_zone'
      order by since desc, id desc limit 1
    ),
    (select anchor from public.org_cycles where org_id = org order by id limit 1)
  );
end $$;

-- The meter resets, due now or later, that follow from a sync with Stripe. lib/billing/anchor.ts describes `state`.
create function private.fresh_starts(org uuid, state jsonb)
returns table (kind public.cycle_kind, since timestamptz, anchor timestamptz)
language plpgsql stable set search_path = '' as $$
#variable_conflict use_column
begin
  return query
  with paid as (
    select distinct since, anchor
    from unnest(array[state ->> 'anchor', state ->> 'nextAnchor']::timestamptz[]) anchor, greatest(anchor, private.now()) since
    where anchor is not null and exists (
      select from private.grants_at(org, since)
      where source = 'plan' and stripe_subscription_id = state #>> '{subscription,stripe_subscription_id}'
    )
  ), trials as (
    -- `ends` includes the grace period of a first payment that failed.
    select min(starts_at) as began, max(least(ends_at, revoked_at, 'infinity')) as ends
    from jsonb_to_recordset(state -> 'unpaidTrials') trial (id text, start timestamptz)
    join public.grants on org_id = org and stripe_subscription_id = trial.id
    group by trial.id
    -- Stripe also calls a subscriber's free month a trial, but its grant is a plan's.
    having bool_or(source = 'trial' and ends_at > trial.start)
  )
  select 'paid'::public.cycle_kind, since, anchor from paid
  where since > private.now() or anchor <> private.anchor_at(org, private.now())
  union
  -- A trial that ended before this transaction has already had its reset.
  select 'trial_end', ends, private.anchor_at(org, began - interval '1 microsecond') from trials
  where ends >= private.now() and isfinite(ends) and not exists (select from paid)
    and not exists (select from private.grants_at(org, ends) where source in ('plan', 'trial'));
end $$;

drop function private.follow_anchor(uuid, timestamptz, timestamptz);

-- Makes org_cycles match private.fresh_starts. Call it after the org's grants have been updated from `state`. Future
-- resets are written too, so that none has to wait for a webhook.
create function private.follow_anchor(org uuid, state jsonb) returns void
language plpgsql set search_path = public, extensions as $$
#variable_conflict use_column
begin
  with wanted as (
    select * from private.fresh_starts(org, state)
  ), called_off as (
    delete from public.org_cycles
    where org_id = org and fresh and since > private.now() and (kind, since, anchor) not in (select * from wanted)
  )
  insert into public.org_cycles (org_id, kind, since, anchor, time_zone, fresh)
  select org, wanted.*, (select time_zone from public.orgs where id = org), true from wanted
  where not exists (
    select from public.org_cycles known
    where org_id = org and (known.kind, known.since, known.anchor) = (wanted.kind, wanted.since, wanted.anchor)
  );
end $$;

-- Schedules the resets for existing trials, and for changes of billing interval that are already scheduled.
select private.act_as('system', 'migration:tollgate_metering'), private.follow_anchor(org_id, jsonb_build_object(
  'subscription', jsonb_build_object('stripe_subscription_id', stripe_subscription_id),
  'anchor', case when status = 'trialing' and trial_end > private.now() then trial_end end,
  'nextAnchor', case when next_change ->> 'interval' <> billing_interval and (next_change ->> 'at')::timestamptz > private.now()
    then next_change ->> 'at' end,
  'unpaidTrials', case status when 'trialing'
    then jsonb_build_array(jsonb_build_object('id', stripe_subscription_id, 'start', '-infinity')) else '[]' end
))
from public.subscriptions where status = 'trialing' or next_change is not null;

-- An org's cycles, from which the caller works out the current periods, and each meter's five most recently written
-- totals, which include those periods'.
create or replace function private.meter_state(org uuid) returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return jsonb_build_object(
    'cycles', (
      select coalesce(jsonb_agg(jsonb_build_object(
        'kind', kind, 'since', private.epoch_ms(since), 'anchor', private.epoch_ms(anchor), 'timeZone', time_zone, 'fresh', fresh
      ) order by since, id), '[]') from public.org_cycles where org_id = org
    ),
    'totals', (
      select coalesce(jsonb_agg(jsonb_build_object(
        'capability', capability, 'start', private.epoch_ms(period_start), 'used', used, 'funded', funded
      )), '[]') from (
        select *, row_number() over (partition by capability order by updated_at desc) as recency
        from public.usage_totals where org_id = org
      ) totals where recency <= 5
    )
  );
end $$;

-- Thresholds -----------------------------------------------------------------------------------------

-- How much of a period's usage packs and pay-as-you-go have paid for.
create function private.funded_in(org uuid, meter text, period timestamptz) returns bigint
language sql stable set search_path = '' as $$
  select coalesce(sum(funded), 0)::bigint from public.usage_totals
  where (org_id, capability, period_start) = (org, meter, period)
$$;

-- Emits a limit event, once per period and limit. `used` excludes what packs and pay-as-you-go have paid for, and
-- `beyond` is how much more they can pay for. Each time they run out, limit.exceeded is emitted again, with a `total`
-- that includes them.
create or replace function private.note_threshold(
  org uuid, event text, capability text, used numeric, ceiling numeric, soft boolean, period timestamptz,
  beyond numeric default 0
) returns void language plpgsql set search_path = public, extensions as $$
declare
  stage text;
  total jsonb;
  funded bigint;
  extra numeric;
begin
  if event = 'tollgate/limit.exceeded' and not soft then
    funded := private.funded_in(org, capability, period);
    -- Includes any units that are left, but were too few for the call that was refused.
    extra := funded + (private.room_beyond(org, capability, private.now())).units;
    if beyond > 0 then
      stage := 'beyond';
    elsif extra > 0 then
      stage := extra;
      total := jsonb_build_object('used', used + funded, 'limit', greatest(ceiling + extra, used + funded));
    end if;
  end if;
  perform private.emit(
    org, event,
    jsonb_strip_nulls(jsonb_build_object(
      'capability', capability, 'used', used, 'limit', ceiling, 'soft', soft,
      'beyond', case when beyond > 0 and not soft then beyond end, 'total', total
    )),
    concat_ws(':', capability, private.epoch_ms(period), ceiling, stage)
  );
end $$;

-- Emits the events for 80% and 100% of a limit. With a limit of 0, the only event is for packs running out.
-- Every org has one member, so the first seat is no news.
create or replace function private.note_thresholds(
  org uuid, capability text, used numeric, ceiling numeric, soft boolean, period timestamptz, beyond numeric default 0
) returns void language sql set search_path = public, extensions as $$
  select private.note_threshold(org, name, capability, used, ceiling, soft, period, beyond)
  from (values ('tollgate/limit.approaching', private.warn_from()), ('tollgate/limit.exceeded', 1)) thresholds (name, share)
  where used >= ceiling * share and not (capability = 'seats' and used <= 1)
    and (ceiling > 0 or share = 1 and beyond = 0 and private.funded_in(org, capability, period) > 0)
$$;

-- Adds one app process's buffered statistics on checks. Rows are written in key order, so two processes cannot
-- deadlock.
create or replace function public.record_checks(refused jsonb, counts jsonb, latencies jsonb, exposed jsonb) returns void
language sql set search_path = public, extensions as $$
  insert into public.check_counts select * from jsonb_populate_recordset(null::public.check_counts, counts) order by 1, 2
  on conflict (hour, capability) do update
    set allowed = check_counts.allowed + excluded.allowed, refused = check_counts.refused + excluded.refused;

  insert into public.check_latencies
  select * from jsonb_populate_recordset(null::public.check_latencies, latencies) order by 1, 2
  on conflict (hour, up_to_ms) do update set count = check_latencies.count + excluded.count;

  insert into public.refusals select * from jsonb_populate_recordset(null::public.refusals, refused)
  where org_id in (select id from public.orgs) order by 1, 2, 3, 4
  on conflict (org_id, hour, capability, code) do update
    set count = refusals.count + excluded.count,
      first_at = least(refusals.first_at, excluded.first_at),
      last_at = greatest(refusals.last_at, excluded.last_at),
      reason = case when excluded.last_at >= refusals.last_at then excluded.reason else refusals.reason end;

  insert into public.exposures select * from jsonb_populate_recordset(null::public.exposures, exposed)
  where org_id in (select id from public.orgs) order by 1, 2
  on conflict do nothing;

  -- A call for 10 units is refused with 3 left, so an org may never reach 100%. A refusal near the limit counts as
  -- reaching it.
  select private.note_threshold(org_id, 'tollgate/limit.exceeded', capability, used - funded, ceiling, false, period)
  from jsonb_to_recordset(refused) refusal (org_id uuid, capability text, used numeric, ceiling numeric, period_start timestamptz),
    coalesce(period_start, date_trunc('month', private.now(), 'UTC')) period,
    private.funded_in(org_id, capability, period) funded,
    lateral (select ceiling + funded + units from private.room_beyond(org_id, capability, private.now())) raised (total)
  where used >= total * private.warn_from() and used < total and org_id in (select id from public.orgs);
$$;
